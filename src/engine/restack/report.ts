import { StitchError, type ErrorExtras } from '../../core/errors.js';
import { listOf, shellWord, shortId } from '../../core/text.js';
import type { CommitSummary } from '../../git/commit.js';
import { describeObstacle } from '../graph/draft.js';
import type { Opponent } from './opponent.js';
import type { Conflict, Restacked, RestackPlan } from './plan.js';

export interface ConflictReport {
  branch: string;
  parent: string;
  commit: CommitSummary;
  files: string[];
  against: Opponent | null;
  /** For a backport, the trunk that it goes onto. That is the other side when no one commit is. */
  trunk?: string;
}

/** What a restack did, or in a dry run would do. */
export interface RestackReport {
  restacked: Restacked[];
  held: RestackPlan['held'];
  conflicts: ConflictReport[];
}

/** Some branches could not be put on their parents. */
export class RestackError extends StitchError {
  constructor(
    readonly report: RestackReport,
    message: string,
    extras: ErrorExtras,
  ) {
    super(report.conflicts.length > 0 ? 'conflict' : 'refused', message, extras);
  }
}

/** A conflict cannot be handed to git while there are uncommitted changes. */
export class DirtyHandoverError extends StitchError {}

/** Fails unless every branch is now on its parent, so that a script never goes on from half a restack. */
export function requireRestacked(
  report: RestackReport,
  extras: Pick<ErrorExtras, 'outcome' | 'details'> = {},
): void {
  const { conflicts, held } = report;
  if (conflicts.length + held.length === 0) return;
  const lines = [
    ...conflicts.map(describeConflict),
    ...held.map((entry) => describeObstacle(entry.branch, entry)),
  ];
  const hints = conflicts.map(
    ({ branch }) =>
      `resolve it with \`st restack --branch ${shellWord(branch)}\`, in its worktree if it has one`,
  );
  if (held.some(({ reason }) => reason === 'dirty'))
    hints.push('commit the changes there, or pass `--auto-stash-pop`');
  if (held.some(({ reason }) => reason !== 'dirty'))
    hints.push('run `st restack` once that worktree is free');
  const left = listOf([...conflicts, ...held].map(({ branch }) => branch));
  throw new RestackError(report, lines.map((line) => `${line}.`).join('\n'), {
    outcome: `Not restacked: ${left}. ${extras.outcome ?? ''}`.trimEnd(),
    hints,
    details: {
      ...report,
      ...extras.details,
      files: conflicts.flatMap(({ files }) => files),
      paused: false,
    },
  });
}

export function reportOf({ restacked, held, conflicts }: RestackPlan): RestackReport {
  return { restacked, held, conflicts: conflicts.map(conflictOf) };
}

export function conflictOf({ branch, parent, replay, against = null, copying }: Conflict): ConflictReport {
  return {
    branch,
    parent,
    commit: copying?.original ?? (replay.conflict.remaining[0] as CommitSummary),
    files: replay.conflict.files,
    against,
    ...(copying && { trunk: copying.trunk }),
  };
}

export function describeConflict({ branch, parent, commit, files, against, trunk }: ConflictReport): string {
  const where = files.length > 0 ? ` in ${listOf(files)}` : '';
  return `${branch} conflicts with ${against?.branch ?? trunk ?? parent}${where}${describeSides(commit, against)}`;
}

export function describeSides(commit: CommitSummary, against: CommitSummary | null): string {
  const name = ({ oid, subject }: CommitSummary): string => `${shortId(oid)} ${subject}`;
  return `, at ${name(commit)}${against ? `, against ${name(against)}` : ''}`;
}

export interface RestackResult {
  restacked: Restacked[];
  operation: string | null;
}
