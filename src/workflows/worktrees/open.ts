import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { runUserCommand } from '../../core/user-command.js';
import { requireBranch, requireFreeName, requireInStack } from '../../engine/graph/checks.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { transact } from '../../engine/transact.js';
import { runErrand } from '../../engine/transaction/errands.js';
import { openRepository } from '../../git/repository.js';
import { mirrorSubmodules } from '../../git/submodules.js';
import { attachNewWorktree } from '../../git/switch.js';
import { addWorktree, deleteWorktree } from '../../git/worktree-folders.js';
import { branchHeldBy, listWorktrees } from '../../git/worktrees.js';
import { inferTicketId } from '../../tickets/infer.js';
import { trackerOf } from '../../tickets/registry.js';
import { createIn, type Created } from '../commits/create-branch.js';
import { ticketMovedBy } from '../tickets/backports.js';
import type { MovedTicket } from '../tickets/deliver.js';
import { resolveTicket } from '../tickets/resolve.js';
import { startTicket } from '../tickets/start.js';
import { freeFolder, physicalPath, variablesFor } from './places.js';

export interface WorktreeInput {
  /** A branch, new or not, or a ticket's id. By default the current branch. */
  name?: string;
  ticket?: string;
  parent?: string;
  path?: string;
  /** Take the ticket although someone else has claimed it. */
  force?: boolean;
  noPostCreate?: boolean;
  dryRun?: boolean;
}

export interface OpenedWorktree {
  path: string;
  branch: string;
  ticket: string | null;
  /** False when the branch had a worktree already. */
  created: boolean;
  branchCreated: boolean;
  tickets: MovedTicket[];
  operation: string | null;
}

/** The worktree of a branch or a ticket. It makes the worktree, and the branch, if there is none. */
export async function createWorktree(project: Project, input: WorktreeInput): Promise<OpenedWorktree> {
  const { repo, host } = project;
  const [stacks, worktrees] = await Promise.all([Stacks.read(project), listWorktrees(repo)]);
  const { name, ticket, existing } = await targetOf(stacks, input);
  const unchanged = (path: string, branch: string): OpenedWorktree => ({
    path,
    branch,
    ticket: stacks.isTracked(branch) ? stacks.meta(branch).ticket : null,
    created: false,
    branchCreated: false,
    tickets: [],
    operation: null,
  });
  const holder = worktrees.find((worktree) => branchHeldBy(worktree) === existing);
  if (holder && existing !== undefined) return unchanged(holder.path, existing);

  const start = stacks.head(existing ?? requireInStack(stacks, input.parent ?? stacks.trunkForNewStack.name));
  const path =
    input.path === undefined
      ? freeFolder(project, name ?? ticket ?? '')
      : physicalPath(resolve(host.cwd, input.path));
  const { dryRun, force } = input;
  // The new worktree has no branch yet, so it cannot tell which trunk this one is on.
  const { name: trunk } = stacks.trunkForNewStack;
  const parent = input.parent ?? (trunk === stacks.defaultTrunk.name ? undefined : trunk);
  const made = await inNewWorktree(
    project,
    { path, start, dryRun },
    async (inside): Promise<Created | null> => {
      if (ticket !== null) return startTicket(inside, { id: ticket, name, parent, force, dryRun });
      if (existing === undefined) {
        const command = `worktree create ${shellWord(name ?? '')}`;
        return transact(inside, { command, dryRun }, (operation) =>
          createIn(operation, { name, parent: parent ?? trunk }, undefined),
        );
      }
      if (!dryRun) await attachNewWorktree(inside.repo.git, existing);
      return null;
    },
  );
  const opened = {
    ...unchanged(path, made?.branch ?? existing ?? ''),
    created: true,
    branchCreated: !existing,
  };
  if (!dryRun) await furnish(project, opened, input);
  return made ? { ...opened, ticket: made.ticket, tickets: made.tickets, operation: made.operation } : opened;
}

async function targetOf(
  stacks: Stacks,
  input: WorktreeInput,
): Promise<{ name: string | undefined; ticket: string | null; existing: string | undefined }> {
  const typedTicket = input.ticket ?? (namesTicket(stacks, input.name) ? input.name : undefined);
  const ticket = typedTicket === undefined ? null : (await resolveTicket(stacks.project, typedTicket)).id;
  const name =
    ticket === null ? (input.name ?? requireBranch(stacks)) : input.ticket ? input.name : undefined;
  if (name === undefined) {
    const own = stacks
      .all()
      .filter((branch) => ticketMovedBy(stacks, branch) === ticket && !stacks.hasLanded(branch));
    return { name, ticket, existing: input.parent === undefined ? own.at(-1) : undefined };
  }
  if (!stacks.exists(name) && !stacks.isTrunk(name)) {
    requireFreeName(stacks, name);
    return { name, ticket, existing: undefined };
  }
  const isTracked = stacks.isTracked(name);
  const otherTicket = ticket !== null && !(isTracked && stacks.meta(name).ticket === ticket);
  if (otherTicket || (input.parent !== undefined && !(isTracked && stacks.parentOf(name) === input.parent))) {
    throw new StitchError(
      'invalid',
      `${name} exists already, with another ${otherTicket ? 'ticket' : 'parent'}.`,
      {
        hints: [`leave out --${otherTicket ? 'ticket' : 'parent'}, or choose a new name`],
      },
    );
  }
  return { name, ticket: null, existing: name };
}

/** Only an id that cannot be a mere name counts; `--ticket` takes any. */
function namesTicket(stacks: Stacks, name: string | undefined): boolean {
  if (name === undefined || stacks.exists(name)) return false;
  const { keys } = stacks.project.settings.tickets;
  if (inferTicketId(name, keys) === name.toUpperCase()) return true;
  return trackerOf(stacks.project).isSurelyId?.(name) ?? false;
}

/** The project as `st` would see it in that worktree, with the settings that apply here. */
export async function projectIn(project: Project, path: string): Promise<Project> {
  const host = { ...project.host, cwd: path, env: project.repo.git.at(path).env };
  return { host, repo: await openRepository(host), settings: project.settings };
}

/** Branches are made from inside their worktree, so that a claim is that worktree's and undo only detaches it. */
async function inNewWorktree<T>(
  project: Project,
  { path, start, dryRun }: { path: string; start: string; dryRun?: boolean },
  work: (inside: Project) => Promise<T>,
): Promise<T> {
  const { repo, host } = project;
  if (dryRun)
    return work({ ...project, repo: { ...repo, gitDir: join(repo.commonDir, 'worktrees', basename(path)) } });
  host.reporter.progress(`Checking out ${path}`);
  const add = (): Promise<void> => addWorktree(repo.git, path, start);
  // Git refuses a worktree that is there already, and tidying up must not take that one for ours.
  if (existsSync(join(path, '.git'))) await add();
  return runErrand(repo, 'worktree create', { kind: 'add-worktree', path }, async () => {
    await add();
    try {
      return await work(await projectIn(project, path));
    } catch (error) {
      await deleteWorktree(repo.git, path);
      throw error;
    }
  });
}

async function furnish(
  project: Project,
  { path, branch }: OpenedWorktree,
  input: WorktreeInput,
): Promise<void> {
  const { repo, host, settings } = project;
  const git = repo.git.at(path);
  if (repo.root !== null) await mirrorSubmodules(git, repo.root);
  const { postCreate } = settings.worktree;
  if (postCreate === null || input.noPostCreate) return;
  host.reporter.progress(`Running ${postCreate}`);
  const env = { ...git.env, ...variablesFor(path, branch), ST_SOURCE_WORKTREE: repo.root ?? '' };
  const { exitCode, output } = await runUserCommand(host, [postCreate], { cwd: path, env });
  throwIfInterrupted(host.signal);
  if (output.trim() !== '') host.reporter.note(output.trimEnd());
  if (exitCode === 0) return;
  throw new StitchError('failed', `worktree.postCreate failed with exit code ${exitCode}.`, {
    outcome: `The worktree of ${branch} is kept.`,
    hints: [`finish setting it up in ${shellWord(path)}`],
    details: { path, branch, exitCode, output },
  });
}
