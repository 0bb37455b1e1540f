import type { JsonObject } from '../../core/json.js';
import { filesUnder } from '../../git/changed-paths.js';
import { ObjectReader } from '../../git/object-reader.js';
import type { Repository } from '../../git/repository.js';
import { objectOf, parseObject, pullRequestOf, requireVersion, textOf } from '../fields.js';
import type { ForeignBranch, Reader } from '../reader.js';

const DATA = 'refs/spice/data';
const BRANCHES = 'branches/';

export const gitSpice: Reader = {
  isPresent: ({ refs }) => refs.has(DATA),
  async read({ repo }) {
    const files = await readFiles(repo);
    const json = (path: string): JsonObject => parseObject(`${DATA}:${path}`, files.get(path));
    requireVersion(DATA, Number(files.get('version')?.toString() ?? 1), [1, 2]);
    const branches = [...files.keys()]
      .filter((path) => path.startsWith(BRANCHES))
      .map((path) => branchOf(path.slice(BRANCHES.length), json(path)));
    return { trunks: [textOf(json('repo').trunk)], branches };
  },
};

async function readFiles({ git }: Repository): Promise<Map<string, Buffer | undefined>> {
  const listing = await filesUnder(git, DATA, ['version', 'repo', BRANCHES]);
  const reader = new ObjectReader(git);
  try {
    const files = [...listing].map(async ([path, oid]) => [path, (await reader.read(oid))?.data] as const);
    return new Map(await Promise.all(files));
  } finally {
    reader.close();
  }
}

function branchOf(name: string, record: JsonObject): ForeignBranch {
  const base = objectOf(record.base);
  const branch = { name, parent: textOf(base.name), base: textOf(base.hash) };
  // A number from another forge would name the wrong pull request.
  const pull = objectOf(objectOf(record.change).github).pr;
  const pr = pullRequestOf(typeof pull === 'number' ? { number: pull } : objectOf(pull));
  return { ...branch, pr, remoteName: textOf(objectOf(record.upstream).branch) };
}
