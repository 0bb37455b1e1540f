import { StitchError } from '../../core/errors.js';
import { Positions } from '../../engine/graph/positions.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { parseIdent } from '../../git/commit.js';
import { authorIdent } from '../../git/config.js';
import { readLog, type LoggedCommit } from '../../git/log.js';

export interface OwnCommit extends LoggedCommit {
  branch: string;
}

/** A commit that several trunks hold counts for the default one. */
async function readOnTrunks(stacks: Stacks, selection: string[]): Promise<OwnCommit[]> {
  const { git } = stacks.project.repo;
  const { defaultTrunk, trunks } = stacks;
  const further = trunks.slice(1).flatMap(({ tips }) => tips);
  const logs = await Promise.all([
    readLog(git, [...selection, ...defaultTrunk.tips]),
    further.length > 0 ? readLog(git, [...selection, ...further, '--not', ...defaultTrunk.tips]) : [],
  ]);
  return logs.flat().map((commit) => ({
    ...commit,
    branch: (trunks.find(({ tips }) => tips.includes(commit.source)) ?? defaultTrunk).name,
  }));
}

/** What the user wrote or amended since then, newest first. A commit that was only restacked is no news. */
export async function readOwnCommits(stacks: Stacks, since: number): Promise<OwnCommit[]> {
  const { git } = stacks.project.repo;
  const ident = await authorIdent(git);
  if (ident === null) {
    throw new StitchError(
      'invalid',
      'Git does not know who you are, so your commits cannot be told from others.',
      {
        hints: ['set `git config user.name` and `git config user.email`'],
      },
    );
  }
  const email = parseIdent(Buffer.from(ident, 'latin1').toString()).email.toLowerCase();
  const recent = [`--max-age=${Math.floor(since / 1000)}`, '--no-merges'];
  const trunkTips = stacks.trunks.flatMap(({ tips }) => tips);
  const [onTrunk, elsewhere, amended, positions] = await Promise.all([
    readOnTrunks(stacks, recent),
    readLog(git, [...recent, '--branches', '--not', ...trunkTips]),
    stacks.branchNames().length > 0
      ? readLog(git, [...recent, '--walk-reflogs', '--basic-regexp', '--grep-reflog=^commit', '--branches'])
      : [],
    Positions.load(stacks, stacks.all()),
  ]);
  const owners = new Map(
    stacks.all().flatMap((branch) => positions.of(branch).range.map((oid) => [oid, branch])),
  );
  // These two outlive a restack, as the id does not.
  const identity = ({ authoredAt, subject }: LoggedCommit): string => `${authoredAt} ${subject}`;
  const reworked = new Set(amended.map(identity));
  return [
    ...elsewhere.map((commit) => ({ ...commit, branch: owners.get(commit.oid) ?? commit.source })),
    ...onTrunk,
  ].filter(
    (commit) =>
      commit.email.toLowerCase() === email && (commit.authoredAt >= since || reworked.has(identity(commit))),
  );
}
