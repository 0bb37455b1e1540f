import { AmbiguousError, StitchError } from '../core/errors.js';
import { listOf, shellWord } from '../core/text.js';
import { requireBranch, requireInStack } from '../engine/graph/checks.js';
import { addTrunkHint, furtherTrunks } from '../engine/graph/further-trunks.js';
import { Stacks } from '../engine/graph/stacks.js';
import { requireIdle } from '../engine/idle.js';
import type { Project } from '../engine/project.js';
import { runErrand } from '../engine/transaction/errands.js';
import { commitNamed } from '../git/log.js';
import { trackingRef } from '../git/remote.js';
import { requireWorkTree } from '../git/repository.js';
import { previousBranch, switchBranch } from '../git/switch.js';
import { parseReference, refersTo } from '../workflows/getting/reference.js';

export type Destination =
  /** A branch name, a PR's number or address, or a ticket id. */
  | { to: 'named'; name: string }
  | { to: 'up' | 'down'; steps: number }
  /** Without a name, the current stack's. */
  | { to: 'trunk'; name?: string }
  | { to: 'top' | 'bottom' | 'previous' | 'any' };

export interface Navigation {
  from: string | null;
  to: string;
}

/** Fails with `ambiguous`, listing `details.choices`, where more than one branch would do. */
export async function navigate(
  project: Project,
  destination: Destination,
  dryRun: boolean,
): Promise<Navigation> {
  const { repo } = project;
  requireWorkTree(repo);
  await requireIdle(project, dryRun);
  const stacks = await Stacks.read(project);
  if (destination.to === 'named' && (await isRemotePullRequest(stacks, destination.name))) {
    const { getStack } = await import('../workflows/getting/get.js');
    const { branch, branches } = await getStack(project, { target: destination.name, dryRun });
    project.host.reporter.note(
      `${dryRun ? 'Would get' : 'Got'} ${listOf(branches.map((each) => each.branch))}.`,
    );
    return { from: stacks.current, to: branch };
  }
  const to = await resolveDestination(stacks, destination);
  const navigation = { from: stacks.current, to };
  if (to === stacks.current) return navigation;

  const worktree = stacks.snapshot.checkedOutIn.get(to);
  if (worktree !== undefined) {
    throw new StitchError('refused', `${to} is checked out in another worktree.`, {
      hints: [`cd ${shellWord(worktree)}`],
      details: { branch: to, worktree },
    });
  }
  if (!dryRun) await switchTo(stacks, to);
  return navigation;
}

async function switchTo(stacks: Stacks, branch: string): Promise<void> {
  const { repo, settings } = stacks.project;
  const { current } = stacks;
  const createFrom = stacks.exists(branch) ? undefined : trackingRef(settings.remote, branch);
  const run = (): Promise<void> => switchBranch(repo, branch, createFrom);
  const oid = current === null ? await commitNamed(repo.git, 'HEAD') : stacks.snapshot.heads.get(current);
  if (!oid) return run();
  const to = { branch, oid: stacks.head(branch) };
  return runErrand(
    repo,
    `checkout ${shellWord(branch)}`,
    { kind: 'switch', from: { branch: current, oid }, to },
    run,
  );
}

async function resolveDestination(stacks: Stacks, destination: Destination): Promise<string> {
  if (destination.to === 'trunk') return findTrunk(stacks, destination.name);
  if (destination.to === 'named') return findBranch(stacks, destination.name);
  if (destination.to === 'any')
    return theOnly(
      [...stacks.all().reverse(), ...stacks.trunks.map(({ name }) => name)],
      'No branch was named.',
    );
  if (destination.to === 'previous') {
    const previous = await previousBranch(stacks.project.repo);
    if (previous !== null) return previous;
    throw new StitchError('not_tracked', 'There is no previous branch to go back to.', {
      hints: ['st checkout <branch>'],
    });
  }

  const start = requireInStack(stacks);
  const steps = 'steps' in destination ? destination.steps : Infinity;
  if ('steps' in destination && (!Number.isInteger(steps) || steps < 1)) {
    throw new StitchError(
      'invalid',
      `The number of steps must be a whole number of 1 or more, not ${steps}.`,
    );
  }
  if (destination.to === 'up' || destination.to === 'top') {
    return theOnly(branchesAbove(stacks, start, steps), `The stack forks above ${start}.`);
  }
  if (destination.to === 'bottom') {
    if (!stacks.isTrunk(start)) return stacks.bottomOf(start);
    return theOnly(branchesAbove(stacks, start, 1), `Several stacks stand on ${start}.`);
  }
  let branch = start;
  for (let step = 0; step < steps && stacks.isTracked(branch); step++) branch = stacks.parentOf(branch);
  return branch;
}

function findTrunk(stacks: Stacks, name = stacks.trunkOf(stacks.current).name): string {
  if (stacks.isTrunk(name)) return name;
  const trunks = listOf(
    stacks.trunks.map((trunk) => trunk.name),
    20,
  );
  const isListed = furtherTrunks(stacks.project).matches(name);
  throw new StitchError('invalid', `${shellWord(name)} is not among the trunks here: ${trunks}.`, {
    hints: [isListed ? 'fetch it with `st sync`' : addTrunkHint(name)],
  });
}

/** Where each path upwards ends after `steps`, or sooner at a tip. */
function branchesAbove(stacks: Stacks, start: string, steps: number): string[] {
  const children = stacks.childrenOf(start);
  return steps === 0 || children.length === 0
    ? [start]
    : children.flatMap((child) => branchesAbove(stacks, child, steps - 1));
}

async function isRemotePullRequest(stacks: Stacks, name: string): Promise<boolean> {
  if (!parseReference(name) || branchesCalled(stacks, name).length > 0) return false;
  const { findForge } = await import('../workflows/remote/connection.js');
  return (await findForge(stacks.project)) !== null;
}

function branchesCalled(stacks: Stacks, name: string): string[] {
  if (stacks.exists(name)) return [name];
  const reference = parseReference(name);
  return stacks.all().filter((branch) => {
    const { pr, ticket } = stacks.meta(branch);
    return (reference && refersTo(reference, pr)) || ticket?.toLowerCase() === name.toLowerCase();
  });
}

function findBranch(stacks: Stacks, name: string): string {
  const matches = branchesCalled(stacks, name);
  return matches.length > 0
    ? theOnly(matches, `Several branches belong to ${name}.`)
    : requireBranch(stacks, name);
}

function theOnly(choices: string[], whyNot: string): string {
  if (choices.length === 1) return choices[0] as string;
  throw new AmbiguousError(`${whyNot} Choose one of: ${choices.join(', ')}.`, choices, {
    hints: ['st checkout <branch>'],
  });
}
