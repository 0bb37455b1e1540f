// Apart from transact.ts, so that moving between branches loads no transaction.
import { StitchError } from '../core/errors.js';
import { activityIn } from '../git/worktrees.js';
import type { Project } from './project.js';
import { readPaused } from './restack/paused.js';

/** Fails while this worktree is in the middle of something, of Stitch's or of git's. */
export async function requireIdle(project: Project, dryRun = false): Promise<void> {
  const { repo } = project;
  const paused = readPaused(repo.gitDir);
  if (!paused) return requireGitIdle(project);
  const { fateOf, pausedError, requireNotAborting, settlePaused } = await import('./restack/resume.js');
  requireNotAborting(paused);
  const fate = await fateOf(repo, paused);
  if (fate === 'open') throw pausedError(paused);
  requireGitIdle(project);
  if (!dryRun) await settlePaused(project, paused, fate);
}

function requireGitIdle({ repo }: Project): void {
  const activity = activityIn(repo.gitDir);
  if (!activity) return;
  const ending =
    activity === 'bisect'
      ? '`git bisect reset`'
      : `\`git ${activity} --continue\` or \`git ${activity} --abort\``;
  throw new StitchError('paused', `A git ${activity} is in progress here.`, {
    hints: [`end it with ${ending}`],
  });
}
