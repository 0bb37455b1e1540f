import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { JsonObject } from '../../core/json.js';
import { objectOf, pullRequestOf, readJsonFile, requireVersion, textOf } from '../fields.js';
import type { ForeignBranch, Reader, Sources } from '../reader.js';

/** One file outside the repository holds every repository, under the path of its main worktree. */
function readState({ repo }: Sources): { path: string; version: unknown; own: JsonObject } {
  const { env } = repo.host;
  const path = join(env.EZSTACK_HOME || join(env.HOME || homedir(), '.ezstack'), 'stacks.json');
  const { version, repos } = readJsonFile(path);
  const main = basename(repo.commonDir) === '.git' ? dirname(repo.commonDir) : (repo.root ?? repo.commonDir);
  const entry = Object.entries(objectOf(repos)).find(
    ([folder]) => existsSync(folder) && realpathSync.native(folder) === realpathSync.native(main),
  );
  return { path, version, own: objectOf(entry?.[1]) };
}

export const ezstack: Reader = {
  isPresent: (sources) => Object.keys(objectOf(readState(sources).own.stacks)).length > 0,
  read(sources) {
    const { path, version, own } = readState(sources);
    requireVersion(path, version, [5]);
    const flatten = (parent: string, tree: unknown): ForeignBranch[] =>
      Object.entries(objectOf(tree)).flatMap(([name, children]) => [
        branchOf(name, parent, objectOf(objectOf(own.branches)[name])),
        ...flatten(name, children),
      ]);
    const stacks = Object.values(objectOf(own.stacks)).map(objectOf);
    return {
      // A root that has a pull request is someone's branch.
      trunks: stacks.filter((stack) => !stack.root_pr_url).map((stack) => textOf(stack.root)),
      branches: stacks.flatMap((stack) => flatten(textOf(stack.root), stack.tree)),
    };
  },
};

function branchOf(name: string, parent: string, record: JsonObject): ForeignBranch {
  const url = textOf(record.pr_url);
  const number = Number(/\/pull\/(\d+)\/?$/.exec(url)?.[1]);
  const state = record.is_merged === true ? 'merged' : record.pr_state;
  return { name, parent, pr: pullRequestOf({ number, url, state }), frozen: record.is_remote === true };
}
