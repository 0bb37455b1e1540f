import { plural } from '../../core/text.js';
import { describeObstacle, type Draft } from '../../engine/graph/draft.js';
import type { Trunk } from '../../engine/graph/trunk.js';
import { isAncestor } from '../../git/ancestry.js';
import { listCommits } from '../../git/commit.js';
import { readLog } from '../../git/log.js';

export interface TrunkUpdate {
  name: string;
  /** Null when there is no local trunk. */
  before: string | null;
  after: string | null;
}

/** Fast-forwards the local trunk to the fetched one. Local commits on it are never dropped. */
export async function fastForwardTrunk(
  draft: Draft,
  { name: trunk, remoteTip: remoteTrunk }: Trunk,
): Promise<TrunkUpdate> {
  const { repo, host, settings } = draft.project;
  const before = draft.exists(trunk) ? draft.head(trunk) : null;
  const unchanged = { name: trunk, before, after: before };
  if (before === null || remoteTrunk === null || before === remoteTrunk) return unchanged;

  if (!(await isAncestor(repo.git, before, remoteTrunk))) {
    const local = await readLog(repo.git, [before, `^${remoteTrunk}`]);
    host.reporter.warn(
      `${trunk} has ${plural(local.length, 'commit')} that ${settings.remote} lacks, so it was left as it is: ${listCommits(local)}`,
    );
    return unchanged;
  }
  const obstacle = await draft.obstacleTo(trunk);
  if (obstacle) {
    host.reporter.warn(
      `${describeObstacle(trunk, obstacle)}, so it was left as it is. Stacks go onto ${settings.remote}/${trunk}.`,
    );
    return unchanged;
  }
  draft.setHead(trunk, remoteTrunk);
  return { name: trunk, before, after: remoteTrunk };
}
