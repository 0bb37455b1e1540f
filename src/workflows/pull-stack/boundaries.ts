import { StitchError } from '../../core/errors.js';
import { lastInherited, lineageOf } from '../../engine/replay/equivalence.js';
import { findLanded } from '../../engine/replay/landed.js';
import { chooseBase } from '../../engine/replay/own-work.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { subjectOf, type Commit } from '../../git/commit.js';
import type { History } from '../../git/history.js';
import type { ObjectStore } from '../../git/object-store.js';

export interface Commits {
  store: ObjectStore;
  history: History;
  trunkTip: string;
}

export interface BoundaryQuestion {
  head: string;
  /** Where the PR's marker says that its commits begin. */
  marked: string | null;
  /** The PR that it was stacked on. */
  parent: (Pick<PullRequest, 'number' | 'url' | 'mergeCommit'> & { head: string }) | null;
}

/**
 * The commit after which a PR's own commits begin, though its parent may have been rewritten or squashed since.
 * Null when the marker would leave out commits that nothing else accounts for: anyone can edit it.
 */
export async function findBoundary(
  commits: Commits,
  { head, marked, parent }: BoundaryQuestion,
): Promise<string | null> {
  const { store, history, trunkTip } = commits;
  const range = history.ownBetween([trunkTip, parent?.head ?? trunkTip], head);
  const parentTips = [parent?.head, trunkTip].filter((tip) => tip !== undefined);
  const forkPoint = chooseBase({ history, range, trunkTips: [trunkTip] }, parentTips) ?? head;
  const isOnParent = [parent?.head, parent?.mergeCommit].some((tip) => tip && history.isAncestor(tip, head));
  if (isOnParent) return forkPoint;

  const parentCommits = parent ? await commitsOfParent(commits, parent.head, head) : [];
  const candidates = await store.commits(history.pickOrder(range));
  const squash = parent && candidates.slice(0, -1).find((commit) => isSquashOf(commit, parent));
  const inherited = (squash ?? lastInherited(candidates, parentCommits))?.oid;
  if (marked === null || !history.isAncestor(marked, head)) return inherited ?? forkPoint;
  if (!range.includes(marked)) return forkPoint;
  if (inherited && history.isAncestor(marked, inherited)) return marked;
  const beneath = { base: history.mergeBase(trunkTip, marked) ?? forkPoint, head: marked };
  return (await findLanded(store, history, trunkTip, [beneath])).size > 0 ? marked : null;
}

/** The fast-forward strategy names the PR in each commit that it makes, as a forge's own squash does. */
export function isSquashOf(commit: Commit, pullRequest: Pick<PullRequest, 'number' | 'url'>): boolean {
  return subjectOf(commit).endsWith(`(${prLabel(pullRequest)})`);
}

/** Whether `commit` is one of the parent's, or was before a rebase or an amend. */
export async function isVersionOfParents(
  commits: Commits,
  commit: string,
  parentHead: string,
): Promise<boolean> {
  if (commit === parentHead) return true;
  if (commits.history.isAncestor(commit, commits.trunkTip)) return false;
  const lineage = lineageOf(await commits.store.commit(commit));
  return (await commitsOfParent(commits, parentHead, commits.trunkTip)).some(
    (own) => lineageOf(own) === lineage,
  );
}

/** Those that `other` lacks, oldest first. After a merge commit they are all on trunk, and only the last is known. */
async function commitsOfParent(
  { store, history, trunkTip }: Commits,
  parentHead: string,
  other: string,
): Promise<Commit[]> {
  if (!history.exists(parentHead)) return [];
  const range = history.pickOrder(history.between([trunkTip, other], parentHead));
  return store.commits(range.length > 0 ? range : [parentHead]);
}

export function unknownBoundaryError({ number, url, head }: PullRequest): StitchError {
  return new StitchError(
    'refused',
    `The Stitch block of ${prLabel({ number, url })} (${head}) leaves out commits that are neither its parent's nor on trunk.`,
    {
      hints: ['rewrite the block with `st sync` and `st submit`, or delete it from the description'],
      details: { number, branch: head },
    },
  );
}
