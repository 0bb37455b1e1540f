// The one restack planner. Local branches and pull requests each give it a view of their stack.
import type { Settings } from '../../config/settings.js';
import type { MergedFiles } from '../replay/merge-trees.js';
import { moveWork } from '../replay/move-work.js';
import { footingOf, releaseInherited, type Position, type Strategy } from '../replay/own-work.js';
import type { Objects, Replay } from '../replay/replay.js';

/** As much of a stack as a restack needs. Its members go by their branch names. */
export interface StackView {
  /** Parents first. */
  branches: string[];
  /** As the caller has left it after the steps so far. What stands on it goes there. */
  headOf(branch: string): string;
  parentOf(branch: string): string;
  /** Null leaves the branch out. */
  positionOf(branch: string): Promise<Position | null> | Position | null;
  /** Asked only of a branch that has to move. `hasParentMoved` is about this plan. */
  mayMove(branch: string, position: Position, hasParentMoved: boolean): Promise<boolean> | boolean;
}

const STRATEGIES: Record<Settings['restack']['strategy'], Strategy> = {
  rebase: (objects, position, onto, { known }) => moveWork(objects, position, onto, known),
  merge: async (...args) => (await import('../replay/merge-parent.js')).mergeParent(...args),
};

export interface RestackStep {
  branch: string;
  parent: string;
  onto: string;
  /** Null for a branch that is in its place already. */
  replay: Replay | null;
}

/** Makes the commits that put each branch on its parent. It moves no ref: the caller acts on each step in turn. */
export async function* planSteps(
  objects: Objects,
  view: StackView,
  { strategy, known }: Settings['restack'] & { known?: MergedFiles },
): AsyncGenerator<RestackStep> {
  const newTips = new Map<string, string>();
  // A branch that conflicts, and all above it.
  const stopped = new Set<string>();
  for (const branch of view.branches) {
    const parent = view.parentOf(branch);
    if (stopped.has(parent)) stopped.add(branch);
    const position = stopped.has(branch) ? null : await view.positionOf(branch);
    if (!position) continue;
    const onto = newTips.get(parent) ?? position.parentTip;
    if (!position.needsRestack && !newTips.has(parent)) {
      yield { branch, parent, onto, replay: null };
    } else if (await view.mayMove(branch, position, newTips.has(parent))) {
      objects.store.repo.host.reporter.progress(`Restacking ${branch}`);
      const replay = await STRATEGIES[strategy](objects, position, onto, { branch, parent, known });
      releaseInherited(objects, footingOf(position), { branch, parent });
      if (replay.conflict) stopped.add(branch);
      const before = view.headOf(branch);
      yield { branch, parent, onto, replay };
      if (view.headOf(branch) !== before) newTips.set(branch, view.headOf(branch));
    }
  }
}
