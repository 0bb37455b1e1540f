import { join } from 'node:path';
import { readRepeatedSetting } from '../../git/config.js';
import type { JsonObject } from '../../core/json.js';
import { objectOf, pullRequestOf, readConfigFile, readJsonFile, textOf, textsOf } from '../fields.js';
import type { Reader, Sources } from '../reader.js';
import { namesUnder, readJsonRef } from '../sources.js';

const SHARED = 'refs/stackit/metadata/';
const LOCAL = 'refs/stackit/local-metadata/';

export const stackit: Reader = {
  isPresent: (sources) => namesUnder(sources, SHARED).length > 0,
  async read(sources) {
    const records = new Map(
      namesUnder(sources, SHARED).map((name) => [name, readJsonRef(sources, SHARED + name)]),
    );
    const branches = [...records].map(([name, record]) => ({
      name,
      parent: textOf(record.parentBranchName),
      base: textOf(record.parentBranchRevision),
      pr: pullRequestOf(objectOf(record.prInfo)),
      ticket: scopeOf(records, name),
      frozen: record.lockReason === 'user' || readJsonRef(sources, LOCAL + name).frozen === true,
      isPlaceholder: record.branchType === 'worktree-anchor',
    }));
    return {
      trunks: [await readTrunk(sources)],
      furtherTrunks: await readFurtherTrunks(sources),
      branches: branches.filter(({ parent }) => parent !== ''),
    };
  },
};

/** An empty scope is inherited from the parent. */
function scopeOf(records: Map<string, JsonObject>, branch: string): string | null | undefined {
  const line = new Set([branch]);
  for (const name of line) {
    const record = records.get(name);
    const scope = textOf(record?.scope).trim();
    if (scope) return scope === 'none' || scope === 'clear' ? null : scope;
    if (record) line.add(textOf(record.parentBranchName));
  }
  return undefined;
}

/** The key is repeated in git's configuration, where `config` has only its last value. */
async function readFurtherTrunks({ repo, config }: Sources): Promise<string[]> {
  const shared = repo.root ? textsOf((await readConfigFile(join(repo.root, '.stackit.yaml'))).trunks) : [];
  const own = config.has('stackit.trunks') ? await readRepeatedSetting(repo.git, 'stackit.trunks') : [];
  return [...own, ...shared];
}

async function readTrunk({ repo, config }: Sources): Promise<string> {
  return (
    config.get('stackit.trunk') ||
    (repo.root && textOf((await readConfigFile(join(repo.root, '.stackit.yaml'))).trunk)) ||
    textOf(readJsonFile(join(repo.commonDir, '.stackit_config')).trunk)
  );
}
