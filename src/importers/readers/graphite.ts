import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { objectOf, objectsOf, pullRequestOf, readJsonFile, textOf } from '../fields.js';
import type { ForeignBranch, Reader, Sources } from '../reader.js';
import { METADATA, namesUnder, readJsonRef } from '../sources.js';
import { querySqlite } from '../sqlite.js';

const DATABASE = '.graphite_metadata.db';
const CONFIG = '.graphite_repo_config';
const PULL_REQUESTS = '.graphite_pr_info';

export const graphite: Reader = {
  isPresent(sources) {
    const has = (file: string): boolean => existsSync(join(sources.repo.commonDir, file));
    return has(DATABASE) || (has(CONFIG) && namesUnder(sources, METADATA).length > 0);
  },
  async read(sources) {
    const path = (file: string): string => join(sources.repo.commonDir, file);
    const config = readJsonFile(path(CONFIG));
    const pulls = new Map(
      objectsOf(readJsonFile(path(PULL_REQUESTS)).prInfos)
        .map((info) => [info.headRefName, pullRequestOf({ ...info, number: info.prNumber })] as const)
        // Where a branch name has had several, the newest is kept.
        .sort(([, a], [, b]) => (a?.number ?? 0) - (b?.number ?? 0)),
    );
    const hasDatabase = existsSync(path(DATABASE));
    const branches = hasDatabase ? await fromDatabase(path(DATABASE)) : fromRefs(sources);
    return {
      trunks: [textOf(config.trunk) || textOf(objectsOf(config.trunks)[0]?.name)],
      furtherTrunks: objectsOf(config.trunks).map(({ name }) => textOf(name)),
      // Trunks, and branches that Graphite has seen but does not track, have no parent.
      branches: branches
        .filter(({ parent }) => parent !== '')
        .map((branch) => ({ ...branch, pr: pulls.get(branch.name) ?? branch.pr })),
      supersedesRefs: hasDatabase,
    };
  },
};

async function fromDatabase(path: string): Promise<ForeignBranch[]> {
  return (await querySqlite(path, 'SELECT * FROM branch_metadata')).map((row) => ({
    name: textOf(row.branch_name),
    parent: textOf(row.parent_branch_name),
    base: textOf(row.parent_branch_revision),
    frozen: row.state === 'frozen',
  }));
}

function fromRefs(sources: Sources): ForeignBranch[] {
  return namesUnder(sources, METADATA).map((name) => {
    const record = readJsonRef(sources, METADATA + name);
    return {
      name,
      parent: textOf(record.parentBranchName),
      base: textOf(record.parentBranchRevision),
      pr: pullRequestOf(objectOf(record.prInfo)),
    };
  });
}
