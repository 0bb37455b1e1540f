import { join } from 'node:path';
import { objectOf, readConfigFile, textOf } from '../fields.js';
import type { ForeignBranch, Reader, Sources } from '../reader.js';

const CONFIG_FILES = ['git-town.toml', '.git-town.toml', '.git-branches.toml'];
/** Branches that are someone else's, or that the user has asked to have left alone. */
const FROZEN_TYPES = ['observed', 'contribution', 'parked'];

export const gitTown: Reader = {
  isPresent: (sources) => lineage(sources).length > 0,
  read: async (sources) => ({ trunks: [await readTrunk(sources)], branches: lineage(sources) }),
};

function lineage({ config }: Sources): ForeignBranch[] {
  return [...config].flatMap(([key, parent]) => {
    const name = /^git-town-branch\.(.+)\.parent$/.exec(key)?.[1];
    if (name === undefined) return [];
    const type = config.get(`git-town-branch.${name}.branchtype`) ?? 'feature';
    return type === 'perennial' ? [] : [{ name, parent, frozen: FROZEN_TYPES.includes(type) }];
  });
}

async function readTrunk({ repo, config }: Sources): Promise<string> {
  const configured = config.get('git-town.main-branch');
  if (configured || repo.root === null) return configured ?? '';
  for (const file of CONFIG_FILES) {
    const { branches } = await readConfigFile(join(repo.root, file));
    const main = textOf(objectOf(branches).main);
    if (main) return main;
  }
  return '';
}
