import { groupBy } from '../../core/group-by.js';
import type { Draft } from '../../engine/graph/draft.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import { findLanded } from '../../engine/replay/landed.js';
import { REFLOG_PREFIX } from '../../engine/transaction/step.js';
import { summarize, type CommitSummary } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { HEADS, readReflogs } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';

/** Branches whose tip on the remote is neither the local one nor the last that this clone saw. */
export function movedOnRemote(
  draft: Draft,
  remoteHeads: Map<string, string>,
): [branch: string, oid: string][] {
  return [...remoteHeads].filter(
    ([branch, oid]) =>
      draft.isTracked(branch) && oid !== draft.head(branch) && oid !== draft.meta(branch).pushed,
  );
}

/** For each branch, the commits that this clone has had on it and that the user knows of, whoever pushed them. */
export async function readFormerTips(
  draft: Draft,
  remote: string,
  branches: string[],
): Promise<Map<string, Set<string>>> {
  const tracking = (branch: string): string => trackingRef(remote, draft.remoteNameOf(branch));
  const refs = branches.flatMap((branch) => [HEADS + branch, tracking(branch)]);
  const reflogs = groupBy(await readReflogs(draft.project.repo.git, refs), ({ ref }) => ref);
  return new Map(
    branches.map((branch) => {
      const pushes = (reflogs.get(tracking(branch)) ?? []).filter(
        ({ message }) => message === 'update by push',
      );
      const pushed = new Set(pushes.map(({ oid }) => oid));
      // What Stitch took in and the user then undid does not count, unless it was pushed from here.
      const known = (reflogs.get(HEADS + branch) ?? []).filter(
        ({ oid, message }) => !message.startsWith(REFLOG_PREFIX) || pushed.has(oid),
      );
      return [branch, new Set(known.map(({ oid }) => oid))];
    }),
  );
}

/**
 * The commits that pushing each branch would destroy: those on the remote that this clone never had,
 * holds no copy of, and that have not landed. The tracking ref proves nothing, as any fetch moves it.
 */
export async function findForeignCommits(
  draft: Draft,
  remote: string,
  remoteHeads: Map<string, string>,
  mergedHeads: string[] = [],
): Promise<Map<string, CommitSummary[]>> {
  const foreign = new Map<string, CommitSummary[]>();
  const moved = movedOnRemote(draft, remoteHeads).filter(([, oid]) => !mergedHeads.includes(oid));
  if (moved.length === 0) return foreign;
  const { store } = draft.objects;
  const ours = (branch: string): string[] => [
    draft.head(branch),
    draft.meta(branch).pushed ?? draft.head(branch),
    draft.trunkOf(branch).sharedTip,
  ];
  const [history, formerTips] = await Promise.all([
    History.load(
      draft.project.repo.git,
      draft.defaultTrunk.sharedTip,
      moved.flatMap(([branch, oid]) => [oid, ...ours(branch)]),
    ),
    readFormerTips(
      draft,
      remote,
      moved.map(([branch]) => branch),
    ),
  ]);

  for (const [branch, oid] of moved) {
    const trunk = draft.trunkOf(branch).sharedTip;
    const range = history.between([...ours(branch), ...(formerTips.get(branch) ?? []), ...mergedHeads], oid);
    const commits = await withoutCopyIn(store, range, history.between([oid, trunk], draft.head(branch)));
    if (commits.length === 0) continue;
    const work = { base: history.mergeBase(trunk, oid) ?? oid, head: oid };
    const isLeftOver =
      draft.meta(branch).pushed === null && (await findLanded(store, history, trunk, [work])).size > 0;
    if (!isLeftOver) foreign.set(branch, commits.map(summarize));
  }
  return foreign;
}
