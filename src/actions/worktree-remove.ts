import { existsSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { NeedsConsentError, StitchError, throwIfInterrupted } from '../core/errors.js';
import { idAfter } from '../core/ordered-id.js';
import { listOf, shellWord } from '../core/text.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { runErrand } from '../engine/transaction/errands.js';
import { withLock } from '../engine/transaction/lock.js';
import { deleteWorktree, unsavedWork } from '../git/worktree-folders.js';
import { activityIn, branchHeldBy, gitIn, listWorktrees, type Worktree } from '../git/worktrees.js';
import {
  findVanishedWorktrees,
  holdsStrandedCommits,
  shelveWorktree,
} from '../workflows/health/vanished-worktrees.js';
import { findWorktree } from '../workflows/worktrees/find.js';
import { sessionName, worktreeRoot } from '../workflows/worktrees/places.js';
import { tmuxSessions } from '../workflows/worktrees/tmux.js';

export interface RemovedWorktree {
  path: string;
  branch: string | null;
  /** What existed only there. */
  discarded: string[];
}

export interface CleanedUp {
  removed: RemovedWorktree[];
  kept: { path: string; branch: string | null; reason: string }[];
  /** Folders that were gone already, and that git has now forgotten. */
  pruned: string[];
}

/** Removes the folder and keeps the branch. A refusal that `force` would overrule lists `details.unsaved`. */
export async function removeWorktree(
  project: Project,
  input: { name: string; force?: boolean; dryRun?: boolean },
): Promise<RemovedWorktree> {
  return remove(project, await findWorktree(project, input.name), input);
}

/** Removes the worktrees of landed branches, and detached ones of Stitch's own, unless they hold anything. */
export async function cleanUpWorktrees(project: Project, { dryRun = false }): Promise<CleanedUp> {
  const { repo } = project;
  const [stacks, all] = await Promise.all([Stacks.read(project), listWorktrees(repo)]);
  const result: CleanedUp = { removed: [], kept: [], pruned: [] };
  for (const vanished of findVanishedWorktrees(repo)) {
    const { path, gitDir } = vanished;
    if (await holdsStrandedCommits(repo, gitDir)) {
      const reason = `${path} is gone, but has commits on no branch; \`st fix\` saves them.`;
      result.kept.push({ path, branch: null, reason });
      continue;
    }
    if (!dryRun) shelveWorktree(repo, vanished, idAfter([]));
    result.pruned.push(path);
  }
  for (const worktree of all.filter(({ gitDir }) => gitDir !== repo.commonDir)) {
    const branch = branchHeldBy(worktree);
    const isSpent =
      branch === null
        ? dirname(worktree.path) === worktreeRoot(project)
        : stacks.isTracked(branch) && stacks.hasLanded(branch);
    if (!isSpent) continue;
    try {
      result.removed.push(await remove(project, worktree, { dryRun }));
    } catch (error) {
      if (!(error instanceof StitchError) || error.code !== 'refused') throw error;
      result.kept.push({ path: worktree.path, branch, reason: error.message });
    }
  }
  return result;
}

async function remove(
  project: Project,
  worktree: Worktree,
  { force, dryRun }: { force?: boolean; dryRun?: boolean },
): Promise<RemovedWorktree> {
  const { repo, host } = project;
  const { path } = worktree;
  await requireRemovable(project, worktree);
  const unsaved = await unsavedWork(gitIn(repo, worktree));
  const activity = activityIn(worktree.gitDir);
  if (activity) unsaved.unshift(`an unfinished ${activity}`);
  if ((await tmuxSessions(host))?.includes(sessionName(path))) unsaved.unshift('a running agent');
  if (unsaved.length > 0 && !force) {
    throw new NeedsConsentError(
      'refused',
      `${path} holds work that exists nowhere else: ${listOf(unsaved)}.`,
      {
        outcome: 'Nothing was removed.',
        hints: [`discard that for good with \`st worktree remove ${shellWord(path)} --force\``],
        details: { path, unsaved },
      },
    );
  }
  throwIfInterrupted(host.signal);
  // The lock keeps it from vanishing while another command moves its files.
  const work = (): Promise<void> => withLock(repo, () => deleteWorktree(repo.git, path));
  if (!dryRun) await runErrand(repo, 'worktree remove', { kind: 'remove-worktree', path }, work);
  return { path, branch: branchHeldBy(worktree), discarded: unsaved };
}

async function requireRemovable({ repo }: Project, { path, gitDir, isCurrent }: Worktree): Promise<void> {
  const refuse = (reason: string, hint: string): never => {
    throw new StitchError('refused', `${path} ${reason}.`, {
      outcome: 'Nothing was removed.',
      hints: [hint],
    });
  };
  if (gitDir === repo.commonDir) refuse('is the main worktree', 'see the others with `st worktree list`');
  if (isCurrent) refuse('is the worktree that you are in', 'leave it first, with `st worktree go`');
  if (existsSync(join(gitDir, 'locked')))
    refuse('is locked', `unlock it with \`git worktree unlock ${shellWord(path)}\``);
  const inner = (await listWorktrees(repo)).find((other) => other.path.startsWith(path + sep));
  if (inner) refuse(`contains the worktree ${inner.path}`, 'remove that one first');
}
