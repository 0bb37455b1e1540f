import { join } from 'node:path';
import type { Operation } from '../../engine/transaction/operation.js';
import { withStaged, type Staging } from '../../git/staging.js';

/** Lets the `pre-commit` hook judge, and change, what is about to be taken. Call it before `stagedTree`. */
export async function askPreCommit({ repo, hooks, dryRun }: Operation, staging: Staging): Promise<void> {
  if (dryRun || !(await hooks.willAsk('pre-commit'))) return;
  const ask = (index: string | undefined): Promise<void> =>
    hooks.ask({ name: 'pre-commit', env: { GIT_EDITOR: ':', GIT_INDEX_FILE: index } }, 'the changes');
  if (!staging) return ask(repo.git.env.GIT_INDEX_FILE ?? join(repo.gitDir, 'index'));
  // As with `git commit --all`, a refusal leaves nothing staged that was not.
  await withStaged(repo, staging, (git) => ask(git.env.GIT_INDEX_FILE));
}
