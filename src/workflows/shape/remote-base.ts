// Where the remote's version of a branch begins, while its stack has another shape there than here.
import type { Draft } from '../../engine/graph/draft.js';
import { lastInherited } from '../../engine/replay/equivalence.js';
import { chooseBase, type Position } from '../../engine/replay/own-work.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import type { Reshaping } from './take-shape.js';

type Heads = Map<string, string>;

/** The commits that `baseOnRemote` needs in its history. */
export function landmarksOf(
  draft: Draft,
  reshaping: Reshaping,
  remoteHeads: Heads,
  branch: string,
): string[] {
  const { parentTip, formerParentTip } = footingOf(draft, reshaping, remoteHeads, branch);
  return [parentTip, formerParentTip ?? parentTip];
}

export async function baseOnRemote(
  draft: Draft,
  { history, base, trunkTips }: Position,
  { reshaping, remoteHeads }: { reshaping: Reshaping; remoteHeads: Heads },
  branch: string,
): Promise<string> {
  const { store } = draft.objects;
  const theirs = remoteHeads.get(branch) as string;
  const { parentTip, formerParentTip, marked } = footingOf(draft, reshaping, remoteHeads, branch);
  const trunkTip = draft.trunkOf(branch).sharedTip;
  const range = history.ownBetween([parentTip, trunkTip], theirs);
  // After a retarget on the web it still holds its former parent. Anyone can edit a marker, so its word alone is not enough.
  const isInherited = (oid: string): boolean =>
    oid === formerParentTip ||
    (marked === undefined && oid === base) ||
    (oid === marked && [base, formerParentTip ?? base].some((tip) => history.isAncestor(oid, tip)));
  const inherited = range.find(isInherited);
  if (inherited) return inherited;
  const [commits, parents] = await Promise.all([
    store.commits(history.pickOrder(range)),
    store.commits(history.pickOrder(history.between([trunkTip, theirs], parentTip))),
  ]);
  return (
    lastInherited(commits.slice(0, -1), parents)?.oid ??
    chooseBase({ history, range, trunkTips }, [parentTip, trunkTip]) ??
    theirs
  );
}

interface Footing {
  parentTip: string;
  /** Of the parent that it had at its last submit, if that was another. */
  formerParentTip?: string;
  /** Where the marker says that its commits begin. Undefined for a PR that has no marker. */
  marked?: string | null;
}

function footingOf(draft: Draft, { shape }: Reshaping, remoteHeads: Heads, branch: string): Footing {
  const tipOf = (name: string): string | undefined =>
    draft.isTrunk(name) ? draft.trunkOf(name).sharedTip : remoteHeads.get(name);
  const pullRequest = shape.pullRequestOf(branch);
  const isTold = pullRequest?.state === 'open' && !pullRequest.fromFork && !shape.isParked(branch);
  const parent = isTold ? shape.baseOf(branch) : draft.parentOf(branch);
  const parentTip = tipOf(parent) ?? draft.trunkOf(branch).sharedTip;
  const marker = isTold ? readMarkerIfKnown(pullRequest.body) : null;
  if (!marker) return { parentTip };
  if (marker.moving) return { parentTip, marked: null };
  const former = shape.markedParentOf(branch) ?? parent;
  return { parentTip, formerParentTip: former === parent ? undefined : tipOf(former), marked: marker.base };
}
