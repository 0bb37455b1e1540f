import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { listFolderIfPresent, readTextIfPresent, writeFileDurably } from '../../core/files.js';
import { isJsonObject } from '../../core/json.js';
import {
  argument,
  arrayOf,
  flag,
  matching,
  nullable,
  oneOf,
  optional,
  pairOf,
  parseVersioned,
  record,
  text,
  type Shape,
} from '../../core/shape.js';
import type { CommitSummary } from '../../git/commit.js';
import { STATE_FILE, type ResolvedStop } from '../../git/rebase.js';
import { isObjectId } from '../../git/refs.js';
import type { TrunkChoice } from '../graph/trunk.js';
import type { Rewrite } from '../replay/replay.js';
import { isHead, isOperationId } from '../transaction/receipt-shape.js';
import type { Head } from '../transaction/receipt.js';

const PAUSED_VERSION = 1;

export const PAUSED_ADVICE = {
  outcome:
    'A git rebase is open there. Resolve and `git add` the files, then continue; or abort to put everything back.',
  hints: ['st continue', 'st abort'],
};

/** What a command goes on to do once its restack is through, such as a submit. */
export interface FollowUp {
  action: string;
  input: unknown;
}

/** An operation that waits for the user to resolve a conflict, in a git rebase of `branch`. */
export interface Paused {
  operation: string;
  command: string;
  branch: string;
  parent: string;
  /** The branch's tip before the rebase. */
  head: string;
  /** Its new base. */
  parentTip: string;
  /** Where the rebase started: `parentTip`, plus the commits that were replayed in memory. */
  onto: string;
  picks: string[];
  /** When the one pick is a whole branch that holds merges: its own commits, children first. */
  standsFor?: string[];
  /** With the merge strategy, the pick only gives the files for a merge commit that has these parents. */
  mergeParents?: string[];
  /** The remote's tip, when the rebase joins the branch with it. Its own restack is then still to come. */
  joins?: string;
  /** What the replay in memory did before the conflict. */
  rewrites: Rewrite[];
  dropped: CommitSummary[];
  /** Branches still to restack. */
  remaining: string[];
  trunk: TrunkChoice;
  autoStash: boolean;
  returnTo: Head;
  followUp: FollowUp | null;
  /** The pause that was being continued when this one began. It counts again if this rebase is taken back. */
  follows?: Paused;
  /** Where the last `st continue` set out from. */
  continuing?: ResolvedStop;
  /** Set once `st abort` cannot turn back. `edits` is the commit that keeps what the user had done. */
  aborting?: { stop: Pick<ResolvedStop, 'head' | 'tree'> | null; edits: string | null };
  /** The receipt was lost during the pause, and with it what the operation had done until then. */
  lostReceipt?: boolean;
}

/** Each worktree has its own. */
function pathIn(gitDir: string): string {
  return join(gitDir, 'st-paused.json');
}

export function readPaused(gitDir: string): Paused | null {
  const path = pathIn(gitDir);
  const text = readTextIfPresent(path);
  if (text === null) return null;
  const paused = parseVersioned(text, isPausedRecord, {
    what: `The paused operation in ${path}`,
    version: PAUSED_VERSION,
  });
  if (paused) return paused;
  throw new StitchError('corrupt', `The record of a paused operation, ${path}, is damaged.`, {
    hints: [
      'delete that file, end any rebase with `git rebase --continue` or `--abort`, then run `st restack`',
    ],
  });
}

/** The operations that are paused in any worktree. A damaged record still protects the one that it names. */
export function pausedOperations(commonDir: string): string[] {
  const linked = join(commonDir, 'worktrees');
  return [commonDir, ...listFolderIfPresent(linked).map((name) => join(linked, name))].flatMap(
    (gitDir) => /"operation":\s*"([^"]+)"/.exec(readTextIfPresent(pathIn(gitDir)) ?? '')?.[1] ?? [],
  );
}

export function savePaused(gitDir: string, paused: Paused): void {
  writeFileDurably(pathIn(gitDir), `${JSON.stringify({ ...paused, version: PAUSED_VERSION })}\n`);
}

export function clearPaused(gitDir: string): void {
  rmSync(pathIn(gitDir), { force: true });
}

const stop = { head: isObjectId, tree: isObjectId };

export const isPausedRecord: Shape<Paused> = record<Paused>({
  operation: isOperationId,
  command: text,
  branch: argument,
  parent: argument,
  head: isObjectId,
  parentTip: isObjectId,
  onto: isObjectId,
  picks: arrayOf(isObjectId),
  standsFor: optional(arrayOf(isObjectId)),
  mergeParents: optional(arrayOf(isObjectId)),
  joins: optional(isObjectId),
  rewrites: arrayOf(pairOf(isObjectId, isObjectId)),
  dropped: arrayOf(record({ oid: isObjectId, subject: text })),
  remaining: arrayOf(argument),
  trunk: oneOf('local', 'pushed', 'remote'),
  autoStash: flag,
  returnTo: isHead,
  followUp: nullable(record({ action: text, input: isJsonObject })),
  follows: optional(
    (value): value is Paused => isJsonObject(value) && !value.follows && isPausedRecord(value),
  ),
  continuing: optional(record({ ...stop, state: arrayOf(pairOf(matching(STATE_FILE), text)) })),
  aborting: optional(record({ stop: nullable(record(stop)), edits: nullable(isObjectId) })),
  lostReceipt: optional(flag),
});
