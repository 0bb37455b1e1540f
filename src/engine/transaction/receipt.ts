import type { FileMove } from '../../git/move-files.js';
import type { RefUpdate } from '../../git/refs.js';
import type { Owner } from './owner.js';

export const RECEIPT_VERSION = 1;

export interface RefChange {
  ref: string;
  /** Null: the ref does not exist. */
  before: string | null;
  after: string | null;
}

/** Where HEAD points. `oid` matters only when it is detached. */
export interface Head {
  branch: string | null;
  oid: string;
}

export interface HeadChange {
  before: Head;
  after: Head;
}

/** Something done outside this clone's refs, with what it takes to reverse it. Its kind knows the fields. */
export interface Effect {
  kind: string;
  [field: string]: unknown;
}

/** The one kind that the engine looks into, as its commits need backups. */
export interface PushEffect {
  remote: string;
  branch: string;
  /** What the remote must hold; null if the branch must not exist there. */
  before: string | null;
  /** Null deletes the branch. */
  after: string | null;
}

/** The kinds that every release knows. They are stored, and listed by `st ops`, under `remote`. */
export type RemoteEffect =
  | { kind: 'push'; remote: string; branch: string; before: string | null; after: string | null }
  | { kind: 'pr-created'; number: number; branch: string }
  | { kind: 'pr-base'; number: number; before: string; after: string }
  | { kind: 'pr-merged'; number: number; branch: string };

/** A commit made from the user's uncommitted changes. Undo returns them to the work tree. */
export interface CommitMade {
  branch: string;
  before: string;
  after: string;
  /** The branch that got the changes instead. `after` is then on no branch, and only records them. */
  into?: string;
}

/** Paths with staged changes, each with the id of its staged contents, or null for a deletion. */
export type StagedFiles = [path: string, oid: string | null][];

export interface WorktreeStep {
  path: string;
  gitDir: string;
  moves: FileMove[];
  head: HeadChange | null;
  /** Git refused the first move, so no file was written. */
  refused?: boolean;
}

/** One application of ref changes, written down before it starts so that another process can end it. */
export interface Step {
  phase: 'files' | 'refs';
  /** When the current phase and the step began, in milliseconds. */
  phaseSince: number;
  since: number;
  refs: RefChange[];
  /** Backup refs to write first. */
  bookkeeping: RefUpdate[];
  worktrees: WorktreeStep[];
}

/** A `git commit` that has been started. */
export interface PendingCommit {
  branch: string;
  before: string;
  since: number;
  /** Its process, which goes on if `st` alone is killed. */
  git?: Owner;
}

/** Work that git does by itself, outside any step, and that a kill could leave half done. */
export type Errand =
  | { kind: 'switch'; from: Head; to: { branch: string; oid: string } }
  | { kind: 'add-worktree'; path: string }
  | { kind: 'remove-worktree'; path: string };

/** The record of one operation: one command, and one step of undo. */
export interface Receipt {
  version: number;
  id: string;
  command: string;
  startedAt: string;
  state: 'done' | 'undone' | 'aborted';
  undoneAt: string | null;
  /** The worktree it ran in. */
  worktree: { path: string | null; gitDir: string };
  /** Net changes over all its steps. */
  refs: RefChange[];
  head: HeadChange | null;
  commit: CommitMade | null;
  /** What was already staged when undo added the commit's changes to it. Redo leaves that staged. */
  stagedAtUndo?: StagedFiles;
  /** A commit of the edits that were made during a pause which was then aborted. */
  abandoned?: string;
  /** The bytes (as Latin-1) of each `[branch "name"]` section that went with a branch, for undo and redo to bring back. */
  branchConfig?: [branch: string, section: string][];
  /** A branch that it gave another name. Its reflog goes along, both ways. */
  renamed?: [from: string, to: string];
  effects: Effect[];
  /** Worktrees whose uncommitted changes are set aside in the stash. */
  stashes: string[];
  /** The commit of each stash, which outlives its entry in git's list. `over` is the staged tree that it is being applied to; `isBack`, that only dropping it is left. */
  stashed?: { path: string; oid: string; over?: string; isBack?: boolean }[];
  /** Present while the operation runs. */
  running: {
    /** Null once its process has given up, and left the rest to the next command. */
    owner: Owner | null;
    step: Step | null;
    commit: PendingCommit | null;
    /** Backup refs that are being written outside a step. */
    backups?: { since: number; refs: RefUpdate[] };
    errand?: Errand & { since: number };
    /** Set for undo, redo and abort, which leave no receipt but change the state of another. */
    sets: { id: string; state: Receipt['state']; stagedAtUndo?: StagedFiles } | null;
  } | null;
}

export type RunningReceipt = Receipt & { running: NonNullable<Receipt['running']> };

export function blankReceipt(
  id: string,
  command: string,
  at: { root: string | null; gitDir: string },
): Receipt {
  return {
    version: RECEIPT_VERSION,
    id,
    command,
    startedAt: new Date().toISOString(),
    state: 'done',
    undoneAt: null,
    worktree: { path: at.root, gitDir: at.gitDir },
    refs: [],
    head: null,
    commit: null,
    effects: [],
    stashes: [],
    running: null,
  };
}

export function hasEffects(receipt: Receipt): boolean {
  return receipt.refs.length > 0 || receipt.effects.length > 0;
}

/** Whether it has written to the remote or to a PR. */
export function reachesRemote({ effects }: Receipt): boolean {
  return effects.some((effect) => 'remote' in effect || 'number' in effect);
}

/** Folds later changes into earlier ones, keeping each ref's first and last value. */
export function combineChanges(earlier: RefChange[], later: RefChange[]): RefChange[] {
  const combined = new Map(earlier.map((change) => [change.ref, change]));
  for (const change of later) {
    const first = combined.get(change.ref) ?? change;
    combined.set(change.ref, { ...change, before: first.before });
  }
  return [...combined.values()].filter(({ before, after }) => before !== after);
}

/** Where HEAD began and ended in the operation's own worktree, counting these moves. */
export function headAfter(receipt: Receipt, steps: WorktreeStep[]): HeadChange | null {
  const head = steps.find(({ gitDir }) => gitDir === receipt.worktree.gitDir)?.head;
  return head ? { before: receipt.head?.before ?? head.before, after: head.after } : receipt.head;
}

export function reversed({ ref, before, after }: RefChange): RefChange {
  return { ref, before: after, after: before };
}

/** The end of an id is its random part. */
export function shortOperationId(id: string): string {
  return id.slice(-8);
}
