import { join } from 'node:path';
import type { Operation } from '../../engine/transaction/operation.js';
import { IndexLock } from '../../git/index-lock.js';
import type { Staging } from './staged.js';

/** Lets the `pre-commit` hook judge, and change, what is about to be taken. Call it before `stagedTree`. */
export async function askPreCommit({ repo, hooks, dryRun }: Operation, staging: Staging): Promise<void> {
  if (dryRun || !(await hooks.willAsk('pre-commit'))) return;
  const ask = (index: string | undefined): Promise<void> =>
    hooks.ask({ name: 'pre-commit', env: { GIT_EDITOR: ':', GIT_INDEX_FILE: index } }, 'the changes');
  if (!staging) return ask(repo.git.env.GIT_INDEX_FILE ?? join(repo.gitDir, 'index'));
  // As with `git commit --all`, a refusal leaves nothing staged that was not.
  const index = new IndexLock(repo.gitDir, `staged-${process.pid}`);
  try {
    index.copyIndex();
    const git = index.onCopy(repo.git);
    await git.run(['add', staging]);
    await ask(git.env.GIT_INDEX_FILE);
  } finally {
    index.release();
  }
}
