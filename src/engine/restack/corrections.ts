// The stored parent and base are only what Stitch last saw. Where plain git has been used since, the commits decide.
import type { Draft } from '../graph/draft.js';
import { Positions } from '../graph/positions.js';
import type { TrunkChoice } from '../graph/trunk.js';

/** As `Positions.load`, after correcting the records of `branches` that the commits contradict. */
export async function correctedPositions(
  draft: Draft,
  branches: string[],
  trunk?: TrunkChoice,
): Promise<Positions> {
  const positions = await Positions.load(draft, branches, { trunk });
  const { history } = positions;
  const strandedOn: string[] = [];
  const offBase: string[] = [];
  for (const branch of doubtful(draft, branches)) {
    const base = draft.meta(branch).base as string;
    const parent = draft.parentOf(branch);
    if (!history.isAncestor(base, draft.head(branch))) {
      if (draft.isTracked(parent)) offBase.push(branch);
    } else if (![draft.head(parent), ...draft.trunkTips()].some((tip) => history.isAncestor(base, tip))) {
      strandedOn.push(branch);
    }
  }
  if (strandedOn.length > 0)
    await (await import('./stranded.js')).adoptStrandedCommits(draft, positions, strandedOn);
  const isReordered =
    offBase.length > 0 && (await (await import('./reordered.js')).followReorder(draft, offBase));
  return isReordered ? Positions.load(draft, branches, { trunk }) : positions;
}

/** For a plan that is about to change parents or delete branches, which would destroy the evidence. */
export async function correctRecords(draft: Draft): Promise<void> {
  const branches = doubtful(draft, draft.all());
  if (branches.length > 0) await correctedPositions(draft, branches);
}

/** Those whose parent has moved since, other than by this operation. */
function doubtful(draft: Draft, branches: string[]): string[] {
  const { settled, successors } = draft.objects.ledger;
  return draft.ordered(branches).filter((branch) => {
    const { base, pinned } = draft.meta(branch);
    if (base === null || pinned !== null || settled.has(base) || successors.has(base)) return false;
    const parent = draft.parentOf(branch);
    return base !== draft.head(parent) && base !== draft.snapshot.heads.get(parent);
  });
}
