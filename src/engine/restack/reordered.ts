import type { Draft } from '../graph/draft.js';
import { Positions } from '../graph/positions.js';
import { lineageOf } from '../replay/equivalence.js';

/**
 * Follows a change of order that was made with plain git, such as `git rebase -i --update-refs`. A restack in the
 * recorded order would leave a branch empty, and its commits in another. `branches` no longer hold their bases.
 */
export async function followReorder(draft: Draft, branches: string[]): Promise<boolean> {
  const family = branches.flatMap((branch) => draft.descendantsOf(draft.bottomOf(branch)));
  const positions = await Positions.load(draft, family);
  const { history } = positions;
  const sunk = new Set<string>();
  for (const branch of branches) if (await hasSunk(draft, positions, branch)) sunk.add(branch);
  if (sunk.size === 0) return false;

  const before = new Map(draft.all().map((name) => [name, draft.parentOf(name)]));
  const holds = (name: string, commit: string): boolean => history.isAncestor(commit, draft.head(name));
  const forkOf = (name: string, other: string): string | null =>
    history.mergeBase(draft.head(other), draft.head(name));
  for (const branch of sunk) {
    const parent = draft.parentOf(branch);
    const fork = forkOf(branch, parent) as string;
    const upper = draft.ancestorsOf(branch).find((name) => holds(name, fork));
    if (upper === undefined) continue;
    const beneath = draft.parentOf(upper);
    // The parent is now the top of the two, unless a child branches off where this one ends.
    for (const child of draft.childrenOf(branch).filter((name) => forkOf(name, parent) !== fork)) {
      draft.updateMeta(child, { parent });
      const head = draft.head(child);
      if (head !== draft.head(parent) && holds(parent, head)) sunk.add(child);
    }
    draft.updateMeta(branch, { parent: beneath, base: history.mergeBase(draft.head(beneath), fork) });
    draft.updateMeta(upper, { parent: branch, base: fork });
  }
  const moved = draft.all().filter((name) => draft.parentOf(name) !== before.get(name));
  if (moved.length === 0) return false;
  const places = moved.map((name) => `${name} on ${draft.parentOf(name)}`).join(', ');
  draft.project.host.reporter.warn(`The branches were reordered with git, so the stack now has ${places}.`);
  return true;
}

/** Whether the parent's commits now come after one of the branch's own. */
async function hasSunk(draft: Draft, { history }: Positions, branch: string): Promise<boolean> {
  const { store } = draft.objects;
  const { base } = draft.meta(branch);
  const parentTip = draft.head(draft.parentOf(branch));
  const fork = history.mergeBase(parentTip, draft.head(branch));
  if (fork === null || base === null || !history.exists(base) || history.isAncestor(base, parentTip))
    return false;
  if (draft.trunkTips().some((tip) => history.isAncestor(fork, tip))) return false;

  const lineagesOf = async (oids: string[]): Promise<string[]> => (await store.commits(oids)).map(lineageOf);
  const [forkLineage = ''] = await lineagesOf([fork]);
  const inherited = await lineagesOf(history.between(draft.trunkTips(), base));
  if (inherited.includes(forkLineage)) return false;
  return (await lineagesOf(history.between([fork], parentTip))).some((lineage) =>
    inherited.includes(lineage),
  );
}
