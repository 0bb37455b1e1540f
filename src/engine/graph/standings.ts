import { join } from 'node:path';
import { readCache, writeCache } from '../../core/cache.js';
import type { Stacks } from './stacks.js';

/** How a branch compares with its parent: `ahead` counts its own commits, `behind` the parent's that it lacks. */
export interface Standing {
  base: string;
  ahead: number;
  behind: number;
  needsRestack: boolean;
}

const CACHE_VERSION = 2;

/** Answers from a cache keyed by commit ids, so that looking at unchanged stacks walks no history. */
export async function readStandings(stacks: Stacks, branches: string[]): Promise<Map<string, Standing>> {
  const path = join(stacks.project.repo.stateDir, 'cache', 'standings.json');
  const cached = readCache<Record<string, Standing>>(path, CACHE_VERSION) ?? {};
  const keys = cacheKeys(stacks);
  const cachedFor = (branch: string): Standing | undefined => cached[keys.get(branch) ?? ''];

  const unknown = branches.filter((branch) => !cachedFor(branch));
  if (unknown.length > 0) {
    const { Positions } = await import('./positions.js');
    const positions = await Positions.load(stacks, unknown);
    for (const branch of unknown) {
      const { parentTip, base, needsRestack } = positions.of(branch);
      const head = stacks.head(branch);
      const behind = positions.history.between([head], parentTip).length;
      cached[keys.get(branch) ?? ''] = {
        base,
        ahead: positions.shownCommitsOf(branch).length,
        behind,
        needsRestack,
      };
    }
    writeCache(path, CACHE_VERSION, Object.fromEntries([...keys.values()].map((key) => [key, cached[key]])));
  }
  return new Map(branches.map((branch) => [branch, cachedFor(branch) as Standing]));
}

/** All that a standing depends on. */
function cacheKeys(stacks: Stacks): Map<string, string> {
  const bottoms = new Map<string, string>();
  const keys = new Map<string, string>();
  for (const branch of stacks.all()) {
    const parent = stacks.parentOf(branch);
    const bottom = bottoms.get(parent) ?? stacks.head(branch);
    bottoms.set(branch, bottom);
    const parentTip = stacks.isTrunk(parent) ? null : stacks.head(parent);
    const trunk = stacks.trunkOf(branch);
    const commits = [
      stacks.project.settings.restack.strategy,
      stacks.head(branch),
      stacks.meta(branch).base,
      stacks.meta(branch).pinned,
      parentTip,
      bottom,
      trunk.tip,
      trunk.remoteTip,
    ];
    keys.set(branch, commits.map((oid) => oid?.slice(0, 16)).join());
  }
  return keys;
}
