import { StitchError } from '../../core/errors.js';
import { shortId } from '../../core/text.js';
import { IndexLock } from '../../git/index-lock.js';
import { moveFiles } from '../../git/move-files.js';
import { isAsGitStopped, stageTrackedFiles } from '../../git/rebase-edits.js';
import { beginOpening, endOpening, forgetRebase } from '../../git/rebase.js';
import type { Draft } from '../graph/draft.js';
import type { Project } from '../project.js';
import { backUpEdits } from '../transaction/backups.js';
import { Operation } from '../transaction/operation.js';
import { withLikelyCause } from '../transaction/outcome.js';
import { planReversal } from '../transaction/reversal.js';
import { Collision } from '../transaction/worktree-step.js';
import { clearPaused, readPaused, savePaused, type Paused } from './paused.js';
import { adoptRebase, goHome } from './restack.js';
import { fateOf, resumeOperation } from './resume.js';

type Aborting = NonNullable<Paused['aborting']>;

/** Puts back everything that the paused operation did. If it is cut short, running it again does the rest. */
export async function abortPaused(project: Project, paused: Paused): Promise<void> {
  const { repo } = project;
  const fate = await fateOf(repo, paused);
  const operation = await resumeOperation(project, paused);
  operation.isPaused = true;
  await operation.run(async ({ receipt }) => {
    if (receipt.state !== 'aborted') {
      if (fate === 'finished') await adoptRebase(operation, paused);
      try {
        await operation.locked(() => returnHome(operation, paused, fate === 'open'));
        await reverse(operation);
      } catch (error) {
        throw explainStop(operation, error);
      }
    }
    receipt.state = 'aborted';
    operation.save();
    clearPaused(repo.gitDir);
    operation.isPaused = false;
  });
  if (!paused.lostReceipt) return;
  throw new StitchError(
    'failed',
    `The receipt of \`st ${paused.command}\` is gone, so what it did before the conflict cannot be put back.`,
    {
      outcome: `The rebase of ${paused.branch} is ended, and nothing is paused. Branches that had already moved stay as they are.`,
      hints: ['find where a branch was with `git reflog <branch>`'],
    },
  );
}

/** `git rebase --abort` would overwrite ignored files and hidden edits, so the files move as in any other step. */
async function returnHome(operation: Operation, paused: Paused, isOpen: boolean): Promise<void> {
  const { repo } = operation;
  const draft = await operation.read();
  const { here } = draft;
  const isAtStop = isOpen || (here?.branch === null && here.oid === paused.aborting?.stop?.head);
  // For when the branch that the command began on is gone, or open elsewhere.
  if (isAtStop) goHome(draft, { branch: paused.branch, oid: paused.head });
  goHome(draft, paused.returnTo);

  let aborting = paused.aborting ?? { stop: null, edits: null };
  if (isAtStop) aborting = await leaveRebase(operation, paused, draft);
  else savePaused(repo.gitDir, { ...paused, aborting });
  if (aborting.edits) {
    repo.host.reporter.warn(
      `Your edits during the pause are kept. \`git restore --source ${shortId(aborting.edits)} <file>\` brings one back.`,
    );
  }
  const recommit = isAtStop && aborting.stop ? { path: repo.git.cwd, from: aborting.stop.tree } : undefined;
  await operation.apply({ ...draft.toChange(), recommit });
}

/** Backs up and stages the files as they are, and only then removes git's record of the rebase. */
async function leaveRebase(operation: Operation, paused: Paused, draft: Draft): Promise<Aborting> {
  const { repo, receipt } = operation;
  const head = draft.here?.oid ?? paused.onto;
  const aborting = await new IndexLock(repo.gitDir, receipt.id).during(async (index) => {
    await index.acquire(repo.host);
    const git = index.onCopy(repo.git);
    const tree = await stageTrackedFiles(git);
    const inTheWay = await moveFiles(git, { from: tree, to: draft.plannedHead().oid }, repo.hash, true);
    if (inTheWay) throw new Collision(repo.git.cwd, inTheWay);

    // Commits on top of `onto` hold the conflicts that were resolved before this one.
    const isSafe =
      tree === paused.aborting?.stop?.tree || (head === paused.onto && (await isAsGitStopped(git, tree)));
    const edits = isSafe
      ? (paused.aborting?.edits ?? null)
      : await backUpEdits(repo, receipt, tree, 'Edits made before st abort');
    const aborting = { stop: { head, tree }, edits };
    savePaused(repo.gitDir, { ...paused, aborting });
    index.commit();
    return aborting;
  });
  beginOpening(repo.gitDir);
  await forgetRebase(repo);
  endOpening(repo.gitDir);
  return aborting;
}

async function reverse({ project, repo, receipt }: Operation): Promise<void> {
  const abort = await Operation.begin(project, {
    command: 'abort',
    sets: { id: receipt.id, state: 'aborted' },
  });
  await abort.run(() =>
    abort.locked(async () => {
      const { change, skipped } = await planReversal(repo, receipt, 'undo', {
        skipChanged: true,
        autoStash: true,
      });
      await abort.apply(change);
      for (const branch of skipped)
        repo.host.reporter.warn(`${branch} has changed since, so it was left as it is.`);
    }),
  );
}

function explainStop({ repo }: Operation, thrown: unknown): unknown {
  const error = withLikelyCause(repo, thrown);
  const paused = readPaused(repo.gitDir);
  if (!(error instanceof StitchError) || !paused) return error;
  if (error instanceof Collision && error.canBeStashed)
    error.hints = ['move them away, then run `st abort` again'];
  error.outcome = paused.aborting
    ? 'Nothing is lost. Finish putting everything back with `st abort`.'
    : `Nothing was changed: \`st ${paused.command}\` is still paused.`;
  return error;
}
