import { existsSync } from 'node:fs';
import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import { IndexLock } from '../../git/index-lock.js';
import { commitNamed } from '../../git/log.js';
import { outputOf } from '../../git/process.js';
import { HEADS, readReflogs, readRefs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { isSameIndex, stage } from '../../git/staging.js';
import { commitAsUser, type CommitFlags } from '../../git/user-commit.js';
import { gitIn, listWorktrees } from '../../git/worktrees.js';
import { withLock } from './lock.js';
import { runningProcess } from './owner.js';
import { noteProgress, saveReceipt } from './receipt-store.js';
import { combineChanges, reversed, type PendingCommit, type RunningReceipt } from './receipt.js';
import { clearStaleLocks, fileClock } from './stale-locks.js';
import { applyChange } from './step.js';

export interface CommitRequest extends CommitFlags {
  /** Stage every change first, untracked files included. */
  all: boolean;
}

/**
 * Commits with `git commit`, so that the user's hooks, editor and signing all work, and records the result.
 * If no commit comes of it, the index and all that the operation did before are put back.
 */
export async function makeCommit(
  repo: Repository,
  receipt: RunningReceipt,
  at: { branch: string; before: string },
  request: CommitRequest,
): Promise<string> {
  const pending: PendingCommit = { ...at, since: fileClock() };
  receipt.running.commit = pending;
  saveReceipt(repo, 'open', receipt);

  let output: string;
  try {
    if (request.all) await stageEverything(repo, receipt);
    await new IndexLock(repo.gitDir, receipt.id).waitUntilFree(repo.host);
    throwIfInterrupted(repo.host.signal);
    const env = { GIT_REFLOG_ACTION: reflogAction(receipt) };
    const onStart = (pid: number): void => noteProcess(repo, receipt, pending, pid);
    const result = await commitAsUser(repo.git, request, { env, onStart });
    output = outputOf(result);
    await settleCommit(repo, receipt, pending, result.code);
  } catch (error) {
    if (receipt.running.commit) await settleCommit(repo, receipt, pending, 1);
    throw error;
  }

  if (receipt.commit) {
    if (output !== '') repo.host.reporter.note(output);
    return receipt.commit.after;
  }
  const outcome = receipt.refs.length === 0 ? 'Nothing was changed.' : undefined;
  if (repo.host.signal?.aborted) throw new StitchError('interrupted', 'Interrupted.', { outcome });
  throw new StitchError('failed', `The commit was not made${output ? `:\n${output}` : '.'}`, {
    outcome,
    hints: ['fix the cause and run the command again; `--no-verify` skips commit hooks'],
  });
}

/** Records the commit if git made it, and otherwise takes the operation back. `exitCode` is null after a kill. */
export async function settleCommit(
  repo: Repository,
  receipt: RunningReceipt,
  { branch, before, since }: PendingCommit,
  exitCode: number | null = null,
): Promise<void> {
  const ref = HEADS + branch;
  const { gitDir } = receipt.worktree;
  if (exitCode === null)
    await clearStaleLocks(repo, {
      refs: [{ ref }],
      gitDirs: [gitDir],
      deletesRefs: true,
      from: since,
      isOpenEnded: true,
    });
  const after =
    exitCode === 0 ? (await readRefs(repo.git, [ref])).get(ref) : await loggedCommit(repo, receipt, ref);

  new IndexLock(gitDir, receipt.id).release();
  const unstaged = indexBeforeStaging(receipt);
  if (after !== undefined) {
    receipt.refs = combineChanges(receipt.refs, [{ ref, before, after }]);
    receipt.commit = { branch, before, after };
  } else {
    const isOurs = receipt.running.owner?.pid === process.pid;
    if (unstaged.hasCopy() && (isOurs || (await isAsStaged(repo, receipt, before))))
      await unstaged.restoreCopy();
    await withLock(repo, () => takeBack(repo, receipt));
  }
  unstaged.release();
  indexAfterStaging(receipt).release();
  receipt.running.commit = null;
  noteProgress(repo, receipt);
}

function noteProcess(repo: Repository, receipt: RunningReceipt, pending: PendingCommit, pid: number): void {
  pending.git = runningProcess(pid);
  try {
    noteProgress(repo, receipt);
  } catch {
    // The disk is full. Git is running, so its own failure has to be waited for.
  }
}

function reflogAction(receipt: RunningReceipt): string {
  return `commit (st ${receipt.id})`;
}

async function loggedCommit(
  repo: Repository,
  receipt: RunningReceipt,
  ref: string,
): Promise<string | undefined> {
  return (await readReflogs(repo.git, [ref])).find(({ message }) => message.startsWith(reflogAction(receipt)))
    ?.oid;
}

function indexBeforeStaging(receipt: RunningReceipt): IndexLock {
  return new IndexLock(receipt.worktree.gitDir, `${receipt.id}-unstaged`);
}

function indexAfterStaging(receipt: RunningReceipt): IndexLock {
  return new IndexLock(receipt.worktree.gitDir, `${receipt.id}-staged`);
}

/** After a kill the user may have staged more, or committed. */
async function isAsStaged(repo: Repository, receipt: RunningReceipt, head: string): Promise<boolean> {
  const { path } = receipt.worktree;
  const staged = indexAfterStaging(receipt);
  if (path === null || !existsSync(path) || !staged.hasCopy()) return false;
  const git = gitIn(repo, { path });
  return (await commitNamed(git, 'HEAD')) === head && isSameIndex(git, staged.onCopy(git));
}

async function stageEverything(repo: Repository, receipt: RunningReceipt): Promise<void> {
  const index = new IndexLock(repo.gitDir, receipt.id);
  await index.acquire(repo.host);
  indexBeforeStaging(receipt).copyIndex();
  await stage(index.onCopy(repo.git), '--all');
  indexAfterStaging(receipt).copyIndex(index);
  index.commit();
}

/** Removes a branch that was created only to hold the commit, unless someone has used it since. */
async function takeBack(repo: Repository, receipt: RunningReceipt): Promise<void> {
  if (receipt.refs.length === 0) return;
  const values = await readRefs(
    repo.git,
    receipt.refs.map(({ ref }) => ref),
  );
  if (receipt.refs.some(({ ref, after }) => (values.get(ref) ?? null) !== after)) return;
  const worktrees = await listWorktrees(repo);
  const { head } = receipt;
  const here = worktrees.find(
    ({ gitDir, branch }) => gitDir === receipt.worktree.gitDir && branch === head?.after.branch,
  );
  const checkouts = new Map(here && head ? [[here.path, head.before]] : []);
  try {
    await applyChange(repo, receipt, { refs: receipt.refs.map(reversed), worktrees, checkouts });
  } catch (error) {
    if (receipt.running.step || !(error instanceof StitchError)) throw error;
    repo.host.reporter.warn(`\`st ${receipt.command}\` could not be taken back. ${error.message}`);
  }
}
