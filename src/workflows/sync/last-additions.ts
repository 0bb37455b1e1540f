import type { Draft } from '../../engine/graph/draft.js';
import type { PullRequest } from '../../forge/forge.js';
import { isAncestor } from '../../git/ancestry.js';

/**
 * The heads of PRs that gained commits and were then merged into a branch other than trunk. That work may
 * have to be proposed again, or others may have been merged into it, so it is taken in as an open PR's is.
 */
export async function findLastAdditions(
  draft: Draft,
  pullRequests: Map<string, PullRequest>,
): Promise<Map<string, string>> {
  const heads = new Map<string, string>();
  for (const [branch, { state, base, headSha }] of pullRequests) {
    const known = draft.meta(branch).pushed ?? draft.head(branch);
    if (state !== 'merged' || draft.isTrunk(base) || known === headSha) continue;
    const { store } = draft.objects;
    const areHere = (await store.find(headSha)) && (await store.find(known));
    if (areHere && (await isAncestor(store.repo.git, known, headSha))) heads.set(branch, headSha);
  }
  return heads;
}
