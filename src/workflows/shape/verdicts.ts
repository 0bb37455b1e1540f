// A branch's parent is merged three ways: the one here, the one on the forge, and the one that both last agreed on.
import { StitchError, type ErrorExtras } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { History } from '../../git/history.js';
import type { ForgeShape } from './forge-shape.js';

/** A branch that has one parent here and another on the forge. */
export interface ParentDispute {
  branch: string;
  here: string;
  onForge: string;
}

export interface ShapeVerdict extends ParentDispute {
  /** `both` also where it cannot be told. */
  changedBy: 'ours' | 'theirs' | 'both';
}

/** Leaves out the branches on which both sides agree, and those that only wait for a landed parent to be cleared away. */
export async function judgeShape(stacks: Stacks, shape: ForgeShape): Promise<ShapeVerdict[]> {
  const verdicts: ShapeVerdict[] = [];
  for (const branch of stacks.ordered(shape.branches())) {
    const [here, base] = [stacks.parentOf(branch), shape.baseOf(branch)];
    if (here === base || shape.isParked(branch)) continue;
    const [ours, onForge] = [shape.standIn(here), shape.standIn(base)];
    if (ours === onForge) {
      // Its parent was folded into the branch beneath.
      if (base === onForge && stacks.isTracked(base))
        verdicts.push({ branch, here, onForge, changedBy: 'theirs' });
      continue;
    }
    const { agreedParent } = stacks.meta(branch);
    const remembered =
      agreedParent === undefined
        ? await inferAgreed(stacks, shape, branch)
        : stacks.localNameOf(agreedParent);
    const agreed = remembered === null ? null : shape.standIn(remembered);
    // A branch with no commits has no PR, so the one above it targets its parent.
    const isUnchangedHere = agreed === ours || agreed === shape.standIn(beneathEmpty(stacks, here));
    const changedBy = agreed === onForge ? 'ours' : isUnchangedHere ? 'theirs' : 'both';
    verdicts.push({ branch, here, onForge, changedBy });
  }
  return withCyclesDisputed(stacks, shape, verdicts);
}

function beneathEmpty(stacks: Stacks, name: string): string {
  while (stacks.isTracked(name) && stacks.meta(name).base === stacks.head(name)) name = stacks.parentOf(name);
  return name;
}

/** Changes to different branches can each be fine, and together put a branch on itself. */
function withCyclesDisputed(stacks: Stacks, shape: ForgeShape, verdicts: ShapeVerdict[]): ShapeVerdict[] {
  const taken = new Map(verdicts.filter((each) => each.changedBy === 'theirs').map((v) => [v.branch, v]));
  const parentOf = (name: string): string | undefined => {
    if (stacks.isTracked(name)) return taken.get(name)?.onForge ?? stacks.parentOf(name);
    return shape.pullRequestOf(name)?.state === 'open' ? shape.standIn(shape.baseOf(name)) : undefined;
  };
  return verdicts.map((verdict) => {
    const beneath = new Set<string>();
    for (let up = parentOf(verdict.branch); up !== undefined && !beneath.has(up); up = parentOf(up))
      beneath.add(up);
    return beneath.has(verdict.branch) ? { ...verdict, changedBy: 'both' } : verdict;
  });
}

/** For a record that remembers no agreed parent. Null when the evidence does not tell. */
async function inferAgreed(stacks: Stacks, shape: ForgeShape, branch: string): Promise<string | null> {
  const [here, base] = [stacks.parentOf(branch), shape.baseOf(branch)];
  const { pushed, pinned } = stacks.meta(branch);
  const pullRequest = shape.pullRequestOf(branch);
  if (!pullRequest) return null;
  // No submit has seen this PR, so its base says nothing of a stack.
  if (!readMarkerIfKnown(pullRequest.body)) return base;
  const marked = shape.markedParentOf(branch);
  if (marked === here) return here;
  // A split leaves the commits as they are, on a branch with a later PR.
  const isOnNewcomer = !stacks.exists(base) && (shape.pullRequestOf(base)?.number ?? 0) > pullRequest.number;
  const isAsWeLeftIt = pullRequest.headSha === (pushed ?? stacks.head(branch));
  if (isAsWeLeftIt && marked === base && !isOnNewcomer) return base;
  if (pushed === null) return null;
  if (pushed === stacks.head(branch) && pinned === null) return here;

  const others = stacks.all().flatMap((name) => {
    const tip = stacks.meta(name).pushed;
    return name === branch || tip === null ? [] : [{ name, tip }];
  });
  const trunk = stacks.trunkOf(branch);
  const history = await History.load(stacks.project.repo.git, trunk.sharedTip, [pushed]);
  if (!history.exists(pushed)) return null;
  for (const oid of history.between([trunk.sharedTip], pushed)) {
    const stoodOn = others.find(({ tip }) => tip === oid);
    if (stoodOn) return stoodOn.name;
  }
  return stacks.isTrunk(here) || stacks.isTrunk(base) ? trunk.name : null;
}

export function describeDispute({ branch, here, onForge }: ParentDispute): string {
  return `${branch} was moved onto ${here} here, and onto ${onForge} on the remote.`;
}

export function disputeError(disputes: ParentDispute[], extras: ErrorExtras): StitchError {
  return new StitchError('refused', disputes.map(describeDispute).join('\n'), {
    ...extras,
    hints: [
      "take the remote's order with `st sync --shape theirs`",
      'or keep yours with `st sync --shape ours`, then `st submit`',
    ],
  });
}
