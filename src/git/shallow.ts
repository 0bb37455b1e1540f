import { readRefs } from './refs.js';
import { fetchRefs, FIRST_DEPTH, isShallow, refspecsFor, trackingRef } from './remote.js';
import type { Repository } from './repository.js';

/** Past this many commits, the rest of the history comes in one go. */
const DEEPEST = 4096;

/**
 * In a shallow clone, fetches just enough history for each fetched branch and each of `extraTips` to
 * join trunk. `refs` are further refs on the remote that those tips came from.
 */
export async function deepenToTrunk(
  repo: Repository,
  remote: string,
  trunk: string,
  branches: string[],
  extraTips: string[] = [],
  refs: string[] = [],
): Promise<void> {
  for (let step = FIRST_DEPTH * 2; isShallow(repo); step *= 4) {
    const fetched = await readRefs(
      repo.git,
      [trunk, ...branches].map((name) => trackingRef(remote, name)),
    );
    const trunkTip = fetched.get(trackingRef(remote, trunk));
    if (trunkTip === undefined || !(await isCutOff(repo, trunkTip, [...fetched.values(), ...extraTips])))
      return;
    const flag = step > DEEPEST ? '--unshallow' : `--deepen=${step}`;
    await fetchRefs(repo, remote, [...refspecsFor(remote, [trunk, ...branches]), ...refs], [flag]);
    if (step > DEEPEST) return;
  }
}

/**
 * Whether a tip is missing, or some path from it ends before it reaches trunk. It ends at the edge of the clone,
 * or at the first commit if it forks from a part of trunk that is beyond the edge.
 */
async function isCutOff(repo: Repository, trunkTip: string, tips: string[]): Promise<boolean> {
  const ends = await repo.git.optional(['rev-list', '--max-parents=0', '--stdin'], {
    input: `${tips.join('\n')}\n^${trunkTip}\n`,
  });
  return ends === null || ends.trim() !== '';
}
