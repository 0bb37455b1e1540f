import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { describeObstacle, type Draft } from '../../engine/graph/draft.js';
import { History } from '../../git/history.js';
import { fastForwardTrunk } from '../../workflows/sync/trunk.js';

/** Makes sure that trunk can move, and brings it up to what was last fetched. */
export async function prepareTrunk(draft: Draft, trunk: string, willPush: boolean): Promise<void> {
  const remoteTrunk = draft.trunkOf(trunk).remoteTip;
  const obstacle = await draft.obstacleTo(trunk);
  if (obstacle) {
    throw new StitchError('refused', `${describeObstacle(trunk, obstacle)}.`, {
      hints: [`finish the work there${obstacle.reason === 'dirty' ? ', or pass `--auto-stash-pop`' : ''}`],
    });
  }
  const tip = draft.head(trunk);
  if (remoteTrunk === null || remoteTrunk === tip) return;
  const history = await History.load(draft.project.repo.git, tip, [remoteTrunk]);
  if (history.isAncestor(tip, remoteTrunk)) await fastForwardTrunk(draft, draft.trunkOf(trunk));
  else if (willPush && !history.isAncestor(remoteTrunk, tip)) throw divergedError(trunk);
}

export function divergedError(trunk: string): StitchError {
  return new StitchError('refused', `${trunk} has changed both here and on the remote.`, {
    hints: [`bring them together first: \`git switch ${shellWord(trunk)}\`, then \`git pull --rebase\``],
  });
}
