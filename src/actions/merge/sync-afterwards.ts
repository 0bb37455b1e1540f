import { StitchError } from '../../core/errors.js';
import { describeObstacle } from '../../engine/graph/draft.js';
import { describeConflict } from '../../engine/restack/restack.js';
import { syncIn } from '../../workflows/sync/sync.js';
import type { MergeRun } from './run.js';
import type { PullStack } from '../../workflows/pull-stack/pull-stack.js';

/** Brings this clone in line with the remote. The merges have happened, so trouble here is only a warning. */
export async function syncAfterwards(
  { operation, input, result }: MergeRun,
  stack: PullStack,
): Promise<void> {
  const { reporter } = operation.repo.host;
  try {
    const local = await operation.read();
    const bottom = [...stack.merged, ...stack.path]
      .flatMap(({ head, fromFork }) => (fromFork ? [] : local.localNameOf(head)))
      .find((branch) => local.isTracked(branch));
    const { synced, report } = await syncIn(operation, {
      scope: { reach: 'stack', branch: bottom ?? result.trunk },
      noDelete: input.noDelete,
      noRestack: bottom === undefined,
    });
    result.deleted = synced.deleted;
    result.restacked = synced.restacked;
    for (const conflict of report.conflicts)
      reporter.warn(`${describeConflict(conflict)}. Run \`st restack\`.`);
    for (const held of report.held)
      reporter.warn(`${describeObstacle(held.branch, held)}, so it was not restacked.`);
    for (const { branch } of [...synced.diverged, ...synced.disputed])
      reporter.warn(`${branch} has changed both here and on the remote. Run \`st sync\`.`);
  } catch (error) {
    if (!(error instanceof StitchError) || error.code === 'interrupted') throw error;
    reporter.warn(`This clone was not synced: ${error.message} Run \`st sync\`.`);
  }
}
