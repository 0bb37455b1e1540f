import { requireFreeName } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { newMeta } from '../../engine/graph/metadata.js';
import { Positions } from '../../engine/graph/positions.js';
import { requireUsableName } from '../getting/incoming.js';
import { adoptTickets } from '../publishing/tickets.js';
import { linkTo } from '../remote/pull-requests.js';
import type { ForgeShape } from './forge-shape.js';
import { adoptLocks } from './locks.js';
import { judgeShape, type ParentDispute, type ShapeVerdict } from './verdicts.js';

/** Whose parent counts for a branch that was moved on both sides. */
export type ShapeChoice = 'ours' | 'theirs';

export interface TakenShape {
  /** Branches that were given the parent that they have on the forge. `from` is null for one that is new here. */
  moved: { branch: string; from: string | null; parent: string }[];
  /** Branches that were moved on both sides. Their stacks are left as they are. */
  disputed: ParentDispute[];
}

/** What the comparison of commits has to know of a change of shape. */
export interface Reshaping {
  shape: ForgeShape;
  /** The branches whose parent differed between the sides, and which side changed it. */
  movedBy: Map<string, ShapeChoice>;
  /** Every branch of their stacks. What is beneath one here says nothing of the remote's version. */
  unsettled: Set<string>;
  /** Every branch of a stack that is in dispute. */
  held: Set<string>;
}

/** Gives branches the parents that only the forge has changed, and tracks the new branches among those. */
export async function takeShape(
  draft: Draft,
  shape: ForgeShape,
  remoteHeads: Map<string, string>,
  choice?: ShapeChoice,
): Promise<TakenShape & { reshaping: Reshaping }> {
  const stacksOf = (verdicts: ShapeVerdict[]): Set<string> => {
    const tracked = verdicts.flatMap((each) => [each.branch, each.onForge]).filter((n) => draft.isTracked(n));
    const bottoms = new Set(tracked.map((name) => draft.bottomOf(name)));
    return new Set([...bottoms].flatMap((bottom) => [bottom, ...draft.descendantsOf(bottom)]));
  };
  const all = await judgeShape(draft, shape.afterFetch(draft, remoteHeads));
  const contested = all.filter(({ changedBy }) => changedBy === 'both');
  const inDispute = stacksOf(contested);
  const held = choice ? new Set<string>() : inDispute;
  // A choice covers the whole stack, as half of each side's order may be no order at all.
  const verdicts = all
    .filter(({ branch }) => !held.has(branch))
    .map((verdict) =>
      choice && inDispute.has(verdict.branch) ? { ...verdict, changedBy: choice } : verdict,
    );
  const unsettled = stacksOf(verdicts);

  const theirs = verdicts.filter(({ changedBy }) => changedBy === 'theirs');
  const branches = theirs.map(({ branch }) => branch);
  const positions = branches.length > 0 ? await Positions.load(draft, branches, { trunk: 'remote' }) : null;
  const bases = new Map(branches.map((branch) => [branch, positions?.of(branch).base]));
  const moved: TakenShape['moved'] = [];
  for (const { branch, here, onForge } of theirs) {
    moved.push(...bringIn(draft, shape, remoteHeads, onForge));
    if (!draft.exists(onForge) && !draft.isTrunk(onForge)) continue;
    draft.updateMeta(branch, { parent: onForge, base: bases.get(branch), pinned: draft.head(branch) });
    moved.push({ branch, from: here, parent: onForge });
  }

  const movedBy = new Map<string, ShapeChoice>(moved.map(({ branch }) => [branch, 'theirs']));
  for (const { branch, changedBy } of verdicts) if (changedBy === 'ours') movedBy.set(branch, 'ours');
  for (const branch of movedBy.keys()) unsettled.add(branch);
  const isAgreed = (branch: string): boolean =>
    [draft.parentOf(branch), shape.standIn(draft.parentOf(branch))].includes(shape.baseOf(branch));
  for (const branch of [...shape.branches().filter(isAgreed), ...movedBy.keys()])
    draft.updateMeta(branch, { agreedParent: draft.remoteNameOf(shape.baseOf(branch)) });
  const disputed = choice ? [] : contested.map(({ branch, here, onForge }) => ({ branch, here, onForge }));
  return { moved, disputed, reshaping: { shape, movedBy, unsettled, held } };
}

/** Creates a parent that this clone lacks, and those beneath it. One with an open PR is tracked. */
function bringIn(
  draft: Draft,
  shape: ForgeShape,
  remoteHeads: Map<string, string>,
  branch: string,
): TakenShape['moved'] {
  const tip = remoteHeads.get(branch);
  if (tip === undefined || draft.isTrunk(branch) || (draft.hasRecord(branch) && draft.exists(branch)))
    return [];
  if (!draft.exists(branch)) {
    requireUsableName(draft.project, branch);
    requireFreeName(draft, branch);
    draft.setHead(branch, tip);
  }
  const pullRequest = shape.pullRequestOf(branch);
  if (pullRequest?.state !== 'open') return [];
  const parent = shape.standIn(shape.baseOf(branch));
  const head = draft.head(branch);
  // Its base is corrected when its commits are compared with the remote's.
  draft.setMeta(branch, { ...newMeta(parent, head), base: null, pushed: head === tip ? tip : null });
  const own = new Map([[branch, pullRequest]]);
  adoptTickets(draft, own);
  adoptLocks(draft, own);
  draft.updateMeta(branch, { pr: linkTo(pullRequest) });
  return [...bringIn(draft, shape, remoteHeads, parent), { branch, from: null, parent }];
}
