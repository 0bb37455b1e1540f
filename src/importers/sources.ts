import type { JsonObject } from '../core/json.js';
import { readSettingsLike } from '../git/config.js';
import { HEADS, listRefs, readRefsUnder } from '../git/refs.js';
import type { Repository } from '../git/repository.js';
import { parseObject } from './fields.js';
import type { Sources } from './reader.js';

/** Graphite, freephite and stax keep a blob here for each branch. */
export const METADATA = 'refs/branch-metadata/';

const CONFIG_KEYS = '^(git-town|git-town-branch|stackit)\\.';

export async function readSources(repo: Repository): Promise<Sources> {
  const [refs, config, branchRefs] = await Promise.all([
    listRefs(repo.git, [METADATA, 'refs/spice/data', 'refs/stackit/']),
    readSettingsLike(repo.git, CONFIG_KEYS),
    readRefsUnder(repo.git, [HEADS, 'refs/remotes/']),
  ]);
  const heads = [...branchRefs.keys()];
  const branchNames = [...new Set(heads.map((ref) => ref.replace(/^refs\/(heads|remotes\/[^/]+)\//, '')))];
  return { repo, refs: new Map(refs.map((ref) => [ref.name, ref])), config, branchNames };
}

/** The rest of the name of each ref under `prefix`. */
export function namesUnder({ refs }: Sources, prefix: string): string[] {
  return [...refs.keys()].filter((ref) => ref.startsWith(prefix)).map((ref) => ref.slice(prefix.length));
}

/** A ref that is missing reads as an empty object. */
export function readJsonRef({ refs }: Sources, ref: string): JsonObject {
  return refs.has(ref) ? parseObject(ref, refs.get(ref)?.blob) : {};
}
