import { parseSetting } from '../config/keys.js';
import { globToRegExp, isGlob } from '../core/branch-pattern.js';
import { StitchError } from '../core/errors.js';
import { listOf, shellWord } from '../core/text.js';
import { requireBranch } from '../engine/graph/checks.js';
import type { Draft } from '../engine/graph/draft.js';
import { furtherTrunks, isDeniedAsTrunk, noteWhetherTrunk } from '../engine/graph/further-trunks.js';
import type { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import type { Operation } from '../engine/transaction/operation.js';
import { addTrunks, setTrunks } from '../workflows/effects/kinds/trunks-setting.js';
import { fetchTips, hasRemote } from '../workflows/remote/connection.js';
import { warnOfPullRequest } from '../workflows/reshape/reshape.js';

export interface TrunksChanged {
  /** As when `st trunk` switches. Both are the current branch, and `to` is HEAD when there is none. */
  from: string | null;
  to: string;
  action: 'add' | 'remove';
  /** A branch or a glob. */
  name: string;
  /** False when it was so already. */
  changed: boolean;
  /** The setting afterwards. */
  trunks: string[];
  operation: string | null;
}

/** Makes a branch, or all that match a glob, a trunk or an ordinary branch. No ref moves. */
export function changeTrunks(
  project: Project,
  { action, name, dryRun }: Pick<TrunksChanged, 'action' | 'name'> & { dryRun?: boolean },
): Promise<TrunksChanged> {
  parseSetting(isGlob(name) ? 'trunks' : 'trunk', isGlob(name) ? [name] : name, null);
  return transact(project, { command: `trunk --${action} ${shellWord(name)}`, dryRun }, async (operation) => {
    const stacks = await operation.read();
    const changed = await (action === 'add' ? add : remove)(operation, stacks, name);
    return {
      from: stacks.current,
      to: stacks.current ?? 'HEAD',
      action,
      name,
      changed,
      trunks: project.settings.trunks,
      operation: operation.id,
    };
  });
}

async function add(operation: Operation, stacks: Draft, name: string): Promise<boolean> {
  const { project } = operation;
  if (name === stacks.defaultTrunk.name) return false;
  if (!isGlob(name) && !stacks.exists(name) && !stacks.isTrunk(name)) {
    const { remote } = project.settings;
    const isOnRemote =
      (await hasRemote(project, remote)) && (await fetchTips(project, remote, [name])).has(name);
    if (!isOnRemote) requireBranch(stacks, name);
  }
  for (const branch of stacks.all().filter((each) => globToRegExp(name).test(each))) {
    if (branch !== name) project.host.reporter.warn(`${branch} matches too, and so leaves its stack.`);
    warnOfPullRequest(stacks, branch, 'stays open; close it if it was a mistake');
  }
  return (await addTrunks(operation, [name])).length > 0;
}

async function remove(operation: Operation, stacks: Stacks, name: string): Promise<boolean> {
  const { project, repo, dryRun } = operation;
  if (name === stacks.defaultTrunk.name) {
    throw new StitchError('invalid', `${name} is the default trunk.`, {
      hints: ['choose another with `st init --trunk <branch>`'],
    });
  }
  requireNoStackLeftBehind(stacks, name);
  const listed = project.settings.trunks;
  const rest = listed.filter((entry) => entry !== name);
  const wasListed = rest.length < listed.length;
  if (!wasListed && isGlob(name)) {
    throw new StitchError('invalid', `The setting trunks has no entry ${shellWord(name)}.`, {
      hints: ['see its entries with `st config get trunks`'],
    });
  }
  if (!wasListed && isDeniedAsTrunk(project, name)) return false;
  if (wasListed) {
    noteWhetherTrunk(repo, name, false, dryRun);
    await setTrunks(operation, rest);
  }
  // Only an exception overrules a glob, or what Stitch makes of the branch by itself.
  const remains = furtherTrunks(project).matches(name) || (await operation.read()).isTrunk(name);
  if (!isGlob(name) && (remains || !wasListed)) await setTrunks(operation, [...rest, `!${name}`]);
  return true;
}

/** With no branch of that name here, its stacks would be taken to stand on the default trunk. */
function requireNoStackLeftBehind(stacks: Stacks, pattern: string): void {
  const leaving = stacks.trunks.slice(1).filter(({ name }) => globToRegExp(pattern).test(name));
  const needed = leaving.find(({ name }) => !stacks.exists(name) && stacks.childrenOf(name).length > 0);
  if (!needed) return;
  const children = stacks.childrenOf(needed.name);
  throw new StitchError('refused', `${needed.name} is the trunk of ${listOf(children)}.`, {
    hints: children.map((child) => `st move --branch ${shellWord(child)} --onto <trunk>`),
    details: { branch: needed.name },
  });
}
