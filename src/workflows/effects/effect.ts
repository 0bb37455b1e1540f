import type { Shape } from '../../core/shape.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Effect } from '../../engine/transaction/receipt.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import type { PushOptions } from '../../git/remote.js';

/** What an effect is sent through, and the outside as it was last read. */
export interface EffectContext {
  operation: Operation;
  forge?: Forge | null;
  pushOptions?: PushOptions;
  pullRequests?: PullRequest[];
  /** The remote's branches. */
  heads?: Map<string, string>;
}

/** What undo knows without the network. */
export interface Surroundings {
  project: Project;
  forgeKind: ForgeKind;
  stacks: Stacks;
}

/**
 * A write outside this clone's refs, where `Change` says what to write. By itself it is upkeep, which is
 * not recorded: it follows from the stacks, and the next command that keeps it up puts it right.
 */
export interface Write<Change, Result = unknown> {
  /** Is given several changes only if the caller needs them to happen all or not at all. */
  apply(context: EffectContext, ...changes: [Change, ...Change[]]): Promise<Result>;
  /** What a dry run gets in place of the result. It must write nothing. */
  preview?(context: EffectContext, change: Change): Promise<Result>;
}

/** How a receipt holds an effect: as its `Change`, with `kind` set to `name`. */
export interface EffectKind<Change> {
  name: string;
  shape: Shape<Change>;
  /** What takes it back. If nothing can, a sentence that says what stays. */
  invert(change: Change, around: Surroundings): Planned | string;
  /** For an intent that a kill left unconfirmed: what came of it, or null for nothing. */
  unconfirmed?: {
    is(change: Change): boolean;
    settle(context: EffectContext, change: Change): Promise<Change | null>;
  };
  /** Changes to one subject are recorded as one, from the first `before` to the last `after`. */
  subject?(change: Change): string;
  /** The earlier effects that can no longer be taken back once this has happened. */
  supersedes?(change: Change, earlier: Effect): boolean;
}

export interface RecordedWrite<Change, Result = unknown> extends EffectKind<Change>, Write<Change, Result> {
  /** What to record once the result is known; null for nothing. By default the intent stands. */
  confirm?(change: Change, result: Result): Change | null;
}

/** A kind that undo and redo can send. */
export interface ReversibleKind<Change, Result = unknown> extends RecordedWrite<Change, Result> {
  /** Completes "Stitch would ...". */
  describe(change: Change, around: Surroundings): string;
  /** What is still to be sent: null if it is so already, or the reason why it must be left. */
  observe(context: EffectContext, change: Change, around: Surroundings): Due<Change> | Promise<Due<Change>>;
  /** By default, after the push and before this clone's refs move. */
  stage?(change: Change): Stage;
  /** Nobody else sees it, so it needs no consent, and `--no-push` does not hold it back. */
  isLocal?(change: Change, around: Surroundings): boolean;
}

/** The last two are for local steps. An undo counts as done once the refs have moved, so a rerun finishes only the earlier ones. */
export type Stage = 'before-push' | 'after-push' | 'before-refs' | 'after-refs';

export type Due<Change> = Change | null | string;

/** A change together with its kind. */
export interface Planned {
  kind: ReversibleKind<object>;
  change: object;
}

export function planned<Change extends object>(
  kind: ReversibleKind<Change>,
  change: NoInfer<Change>,
): Planned {
  return { kind, change };
}

/** The inverse of a change that goes from `before` to `after`. */
export function swapped<Change extends { before: unknown; after: unknown }>(
  kind: ReversibleKind<Change>,
  change: Change,
): Planned {
  return planned(kind, { ...change, before: change.after, after: change.before });
}

/** Those of a receipt's effects that are of one kind. */
export function effectsOf<Change>(kind: EffectKind<Change>, effects: Effect[]): Change[] {
  return effects.flatMap((effect) => (effect.kind === kind.name && kind.shape(effect) ? [effect] : []));
}
