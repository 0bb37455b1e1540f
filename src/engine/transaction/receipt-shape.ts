import {
  argument,
  arrayOf,
  byKind,
  finite,
  flag,
  matching,
  nullable,
  oneOf,
  optional,
  pairOf,
  positiveInteger,
  record,
  text,
  type Shape,
} from '../../core/shape.js';
import { isObjectId, type RefUpdate } from '../../git/refs.js';
import { isOwner } from './owner.js';
import {
  RECEIPT_VERSION,
  type Effect,
  type Errand,
  type Head,
  type HeadChange,
  type PushEffect,
  type Receipt,
  type RefChange,
  type RemoteEffect,
  type Step,
  type WorktreeStep,
} from './receipt.js';

/** It becomes part of a file name. */
export const isOperationId = matching(/^[0-9a-f-]{36}$/);
export const isHead = record<Head>({ branch: nullable(argument), oid: argument });

const ref = matching(/^[^\0\n ]+$/);
const value = nullable(isObjectId);
const time = matching(/^\d{4}-\d\d-\d\dT/);
const state = oneOf('done', 'undone', 'aborted');
const changes = arrayOf(record<RefChange>({ ref, before: value, after: value }));
const updates = arrayOf(record<RefUpdate>({ ref, before: optional(value), after: value }));
const head = nullable(record<HeadChange>({ before: isHead, after: isHead }));
const stagedAtUndo = optional(arrayOf(pairOf(argument, value)));

const pushFields = { remote: argument, branch: argument, before: value, after: value };
export const isPush = record<PushEffect>(pushFields);

const remoteKinds = {
  push: pushFields,
  'pr-created': { number: positiveInteger, branch: argument },
  'pr-base': { number: positiveInteger, before: argument, after: argument },
  'pr-merged': { number: positiveInteger, branch: argument },
};
export const isRemoteEffect = byKind<RemoteEffect>(remoteKinds);

/** A kind from a later release is let through. */
const anyEffect = record<Pick<Effect, 'kind'>>({ kind: text }) as Shape<Effect>;
const remoteEffect = (effect: unknown): effect is Effect =>
  isRemoteEffect(effect) || (anyEffect(effect) && !Object.hasOwn(remoteKinds, effect.kind));

const worktreeStep = record<WorktreeStep>({
  path: argument,
  gitDir: argument,
  moves: arrayOf(record({ from: argument, to: argument })),
  head,
  refused: optional(flag),
});

const step = record<Step>({
  phase: oneOf('files', 'refs'),
  phaseSince: finite,
  since: finite,
  refs: changes,
  bookkeeping: updates,
  worktrees: arrayOf(worktreeStep),
});

const errand = byKind<Errand & { since: number }>({
  switch: { from: isHead, to: record({ branch: argument, oid: isObjectId }), since: finite },
  'remove-worktree': { path: argument, since: finite },
  'add-worktree': { path: argument, since: finite },
});

const running = record<NonNullable<Receipt['running']>>({
  owner: nullable(isOwner),
  step: nullable(step),
  commit: nullable(record({ branch: argument, before: argument, since: finite, git: optional(isOwner) })),
  backups: optional(record({ since: finite, refs: updates })),
  errand: optional(errand),
  sets: nullable(record({ id: isOperationId, state, stagedAtUndo })),
});

/** The first release takes any other kind under `remote` for damage, so those are kept apart. */
type StoredReceipt = Omit<Receipt, 'effects'> & {
  remote: Effect[];
  effects?: Effect[];
  /** Where the first release kept the moves of tickets. */
  tickets?: object[];
};

export function toStored({ effects, ...receipt }: Receipt): StoredReceipt {
  const others = effects.filter((effect): boolean => !isRemoteEffect(effect));
  return {
    ...receipt,
    remote: effects.filter(isRemoteEffect),
    ...(others.length > 0 && { effects: others }),
  };
}

export function fromStored({ remote, effects = [], tickets = [], ...receipt }: StoredReceipt): Receipt {
  const moves = tickets.map((move) => ({ ...move, kind: 'ticket-move' }));
  return { ...receipt, effects: [...remote, ...effects, ...moves] };
}

/** Undo and recovery act on a receipt without looking at it again, so its fields are checked here. */
export const isReceipt = record<StoredReceipt>({
  version: oneOf(RECEIPT_VERSION),
  id: isOperationId,
  command: text,
  startedAt: time,
  state,
  undoneAt: nullable(time),
  worktree: record({ path: nullable(argument), gitDir: argument }),
  refs: changes,
  head,
  commit: nullable(record({ branch: argument, before: argument, after: argument, into: optional(argument) })),
  stagedAtUndo,
  abandoned: optional(isObjectId),
  branchConfig: optional(arrayOf(pairOf(argument, text))),
  renamed: optional(pairOf(argument, argument)),
  remote: arrayOf(remoteEffect),
  effects: optional(arrayOf(anyEffect)),
  tickets: optional(arrayOf(record({ provider: text, ticket: text, before: nullable(text), after: text }))),
  stashes: arrayOf(argument),
  stashed: optional(
    arrayOf(record({ path: argument, oid: isObjectId, over: optional(isObjectId), isBack: optional(flag) })),
  ),
  running: nullable(running),
});
