import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import type { JsonObject } from '../../core/json.js';
import { objectOf, readConfigFile, textOf, textsOf, unreadable } from '../fields.js';
import type { Reader, Sources } from '../reader.js';

const CONFIG_FILES = ['git-town.toml', '.git-town.toml', '.git-branches.toml'];
/** Branches that are someone else's, or that the user has asked to have left alone. */
const FROZEN_TYPES = ['observed', 'contribution', 'parked'];
/** In the order that git-town tries them. Older releases list the branches of every type. */
const LISTED_TYPES = ['perennial', ...FROZEN_TYPES, 'prototype'];
const MATCHED_TYPES = ['perennial', 'feature', 'contribution', 'observed'];

export const gitTown: Reader = {
  isPresent: (sources) => lineage(sources).length > 0,
  async read(sources) {
    const file = await readBranchSettings(sources);
    const names = sources.branchNames;
    const typeOf = branchTypes(sources, file, names);
    return {
      trunks: [sources.config.get('git-town.main-branch') || textOf(file.main)],
      furtherTrunks: names.filter((name) => typeOf(name) === 'perennial'),
      branches: lineage(sources)
        .filter(({ name }) => typeOf(name) !== 'perennial')
        .map((branch) => ({ ...branch, frozen: FROZEN_TYPES.includes(typeOf(branch.name)) })),
    };
  },
};

function lineage({ config }: Sources): { name: string; parent: string }[] {
  return [...config].flatMap(([key, parent]) => {
    const name = /^git-town-branch\.(.+)\.parent$/.exec(key)?.[1];
    return name === undefined ? [] : [{ name, parent }];
  });
}

async function readBranchSettings({ repo }: Sources): Promise<JsonObject> {
  for (const path of CONFIG_FILES.flatMap((file) => (repo.root ? join(repo.root, file) : []))) {
    const { branches } = await readConfigFile(path);
    if (branches !== undefined) return objectOf(branches);
  }
  return {};
}

/** Git's configuration overrules the file, except that their lists add up. */
function branchTypes({ config }: Sources, file: JsonObject, names: string[]): (name: string) => string {
  const listOf = (type: string): string[] => [
    ...(config.get(`git-town.${type}-branches`)?.split(/\s+/) ?? []),
    ...(type === 'perennial' ? textsOf(file.perennials) : []),
  ];
  const matches = MATCHED_TYPES.map((type) => {
    const key = `${type}-regex`;
    return { type, names: namesMatching(key, config.get(`git-town.${key}`) || textOf(file[key]), names) };
  });
  const fallback =
    config.get('git-town.unknown-branch-type') ||
    config.get('git-town.default-branch-type') ||
    textOf(file['unknown-type'] ?? file['default-type']);
  return (name) =>
    config.get(`git-town-branch.${name}.branchtype`) ??
    LISTED_TYPES.find((type) => listOf(type).includes(name)) ??
    matches.find((match) => match.names.includes(name))?.type ??
    fallback;
}

/** Go runs any pattern in linear time, but here one from a committed file could run for ever. */
function namesMatching(key: string, source: string, names: string[]): string[] {
  if (source === '') return [];
  try {
    const pattern = new RegExp(source.replace(/^\(\?i\)/, ''), source.startsWith('(?i)') ? 'i' : '');
    const script = 'names.filter((name) => pattern.test(name))';
    return runInNewContext(script, { names, pattern }, { timeout: 5000 }) as string[];
  } catch {
    throw unreadable(`git-town's ${key}`, 'Stitch cannot use its pattern', 'simplify it, then import again');
  }
}
