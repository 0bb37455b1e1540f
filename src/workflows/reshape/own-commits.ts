import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { trunkMergedInto } from '../../engine/replay/own-work.js';
import type { Commit, CommitContent } from '../../git/commit.js';
import { givenWording, joinedWording } from '../../git/joint-message.js';

export interface OwnCommits {
  base: Commit;
  head: Commit;
  /** Oldest first, without merges unless there is nothing else; at least one. */
  commits: [Commit, ...Commit[]];
  hasMerges: boolean;
  /** Commits of trunk that it has merged and `base` lacks. A commit with the head's files needs them as parents. */
  mergedTrunk: string[];
}

/** `verb` finishes "there is nothing to ...". */
export async function readOwnCommits(draft: Draft, branch: string, verb: string): Promise<OwnCommits> {
  const { store } = draft.objects;
  const position = (await Positions.load(draft, [branch])).of(branch);
  const { history, base, range } = position;
  const [first, ...rest] = await store.commits(history.authored(range));
  if (!first)
    throw new StitchError('invalid', `${branch} has no commits of its own, so there is nothing to ${verb}.`);
  return {
    base: await store.commit(base),
    head: await store.commit(draft.head(branch)),
    commits: [first, ...rest],
    hasMerges: history.hasMerges(range),
    mergedTrunk: trunkMergedInto(position),
  };
}

/** The author and message of one commit that stands for all of them. With no `message`, it has all of theirs. */
export function jointWording(
  { commits }: OwnCommits,
  message?: string,
): Omit<CommitContent, 'tree' | 'parents'> {
  const [first] = commits;
  if (message === undefined && commits.length === 1) return first;
  return message === undefined ? joinedWording(commits) : givenWording(commits, message);
}
