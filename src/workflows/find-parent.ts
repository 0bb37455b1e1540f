import { StitchError } from '../core/errors.js';
import type { Draft } from '../engine/graph/draft.js';
import type { Trunk } from '../engine/graph/trunk.js';
import { forkPointOf } from '../git/ancestry.js';
import { History } from '../git/history.js';

/** The branches that account for most of this one's commits: at least one. `history` should cover every trunk. */
export function likeliestParents(draft: Draft, history: History, branch: string): string[] {
  const head = draft.head(branch);
  const trunk = likeliestTrunk(draft, history, head);
  const trunkTips = trunk.tips;
  const above = new Set(draft.descendantsOf(branch));
  const candidates = draft
    .all()
    .filter(
      (name) =>
        !above.has(name) && (draft.head(name) === head || !history.isAncestor(head, draft.head(name))),
    )
    .map((name) => ({ name, left: history.between([...trunkTips, draft.head(name)], head).length }));
  const fewest = Math.min(...candidates.map(({ left }) => left));
  if (fewest >= history.between(trunkTips, head).length) return [trunk.name];

  const closest = candidates.filter(({ left }) => left === fewest).map(({ name }) => name);
  return closest.filter((name) => !draft.ancestorsOf(name).some((ancestor) => closest.includes(ancestor)));
}

/** The trunk that leaves it the fewest commits, the default one among equals. */
function likeliestTrunk(draft: Draft, history: History, head: string): Trunk {
  const originsIn = ({ tips }: Trunk): string[] =>
    tips.filter((tip) => history.exists(tip) && wasCutFrom(history, head, tip));
  const left = (trunk: Trunk): number =>
    history.between(trunk === draft.defaultTrunk ? trunk.tips : originsIn(trunk), head).length;
  return draft.trunks
    .filter((trunk) => originsIn(trunk).length > 0)
    .reduce((best, trunk) => (left(trunk) < left(best) ? trunk : best), draft.defaultTrunk);
}

/** Whether `head` leaves the main line of `tip`, as opposed to having been merged into it. */
export function wasCutFrom(history: History, head: string, tip: string): boolean {
  const fork = history.mergeBase(tip, head);
  let oid: string | undefined = tip;
  while (oid !== undefined && oid !== fork) oid = history.parentsOf(oid)[0];
  return oid !== undefined;
}

export async function findBase(
  draft: Draft,
  history: History,
  branch: string,
  parent: string,
): Promise<string> {
  const head = draft.head(branch);
  const mergeBase = history.mergeBase(draft.head(parent), head);
  if (mergeBase === null) {
    throw new StitchError('invalid', `${branch} and ${parent} share no history.`, {
      hints: ['choose another parent; in a shallow clone, run `git fetch --unshallow` first'],
    });
  }
  if (draft.isTrunk(parent)) {
    // The branch may have been started from the remote's trunk while the local one was behind.
    const { remoteTip } = draft.trunkOf(parent);
    const remoteBase = remoteTip && history.mergeBase(remoteTip, head);
    return remoteBase && history.isAncestor(mergeBase, remoteBase) ? remoteBase : mergeBase;
  }
  if (mergeBase === draft.head(parent)) return mergeBase;
  // The parent may have been amended since this branch left it.
  const forkPoint = await forkPointOf(draft.project.repo.git, parent, head);
  return forkPoint !== null && history.between([mergeBase], head).includes(forkPoint) ? forkPoint : mergeBase;
}
