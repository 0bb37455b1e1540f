import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import { isAncestor } from '../../git/ancestry.js';
import { irreplaceableFiles } from '../../git/files-in-the-way.js';
import type { GitResult } from '../../git/process.js';
import { reachOfPicks } from '../../git/rebase-reach.js';
import { pathsWithMarkers, unstagedPaths } from '../../git/rebase-resolution.js';
import {
  beginOpening,
  continueRebase,
  discreditStop,
  endOpening,
  picksToCome,
  readResolvedStop,
  rebaseOnto,
  unmergedPaths,
} from '../../git/rebase.js';
import { HEADS, readRefs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { listStashes } from '../../git/stash.js';
import type { Project } from '../project.js';
import { stashLabel } from '../transaction/set-aside.js';
import { Operation } from '../transaction/operation.js';
import { readReceipt, saveReceipt } from '../transaction/receipt-store.js';
import { Collision } from '../transaction/worktree-step.js';
import { stoppedError, wasCutShort } from './handover.js';
import { clearPaused, PAUSED_ADVICE, savePaused, type Paused } from './paused.js';
import type { RestackReport } from './report.js';
import { goHome, restackAfterRebase } from './restack.js';

/** What became of the git rebase that a paused operation opened; the user may have ended it with plain git. */
export type RebaseFate = 'open' | 'finished' | 'abandoned';

export async function fateOf(repo: Repository, paused: Paused): Promise<RebaseFate> {
  const { branch, head, onto, mergeParents } = paused;
  if (rebaseOnto(repo) === onto) return 'open';
  const tip = (await readRefs(repo.git, [HEADS + branch])).get(HEADS + branch);
  if (tip === undefined || tip === head) return 'abandoned';
  const holds = (commit: string): Promise<boolean> => isAncestor(repo.git, commit, tip);
  return (await holds(onto)) && (mergeParents || !(await holds(head))) ? 'finished' : 'abandoned';
}

export async function resumeOperation(project: Project, paused: Paused): Promise<Operation> {
  const { repo } = project;
  const { operation: id, command, autoStash } = paused;
  if (readReceipt(repo, 'open', id)) {
    throw new StitchError('locked', `Another st is working on the paused \`st ${command}\`.`, {
      hints: ['run the command again when it has finished'],
    });
  }
  if (!readReceipt(repo, 'ops', id)) await replaceLostReceipt(project, paused);
  return Operation.resume(project, id, { command, autoStash });
}

/** The new one has the old id, by which the stash is found. */
async function replaceLostReceipt(project: Project, paused: Paused): Promise<void> {
  const { repo } = project;
  const { operation: id, command, returnTo } = paused;
  const { receipt } = await Operation.begin(project, { command });
  const path = repo.git.cwd;
  const stashes = (await listStashes(repo.git, stashLabel(id, path))).length > 0 ? [path] : [];
  paused.lostReceipt = true;
  savePaused(repo.gitDir, paused);
  saveReceipt(repo, 'ops', {
    ...receipt,
    id,
    head: { before: returnTo, after: returnTo },
    stashes,
    running: null,
  });
}

/** Ends the rebase, if it is still open, and restacks what remains. */
export async function continuePaused(operation: Operation, paused: Paused): Promise<RestackReport> {
  const { repo } = operation;
  if (rebaseOnto(repo) === paused.onto) {
    if ((await unmergedPaths(repo)).length > 0) {
      const error = await stoppedError(operation, paused, null);
      error.outcome = 'That is still unresolved. Edit the files and `git add` them first.';
      throw error;
    }
    await requireAllStaged(repo, paused);
    await requireNothingOverwritten(repo, paused);
    const marked = await pathsWithMarkers(repo);
    if (marked.length > 0)
      repo.host.reporter.warn(`Committing ${listOf(marked)} with conflict markers still in.`);
    const result = await continueFromStop(repo, paused);
    if (rebaseOnto(repo) !== null) throw await stoppedError(operation, paused, result);
    if (result.code !== 0) throw repo.git.failure(['rebase'], result);
  }
  const report = await restackAfterRebase(operation, paused, { goHome: true });
  operation.isPaused = false;
  return report;
}

/** Notes the stop first, so that a git which is cut short can be wound back to it. */
async function continueFromStop(repo: Repository, paused: Paused): Promise<GitResult> {
  savePaused(repo.gitDir, { ...paused, continuing: await readResolvedStop(repo) });
  discreditStop(repo);
  beginOpening(repo.gitDir);
  const result = await continueRebase(repo);
  if (wasCutShort(repo, result)) {
    discreditStop(repo);
    throw repo.git.failure(['rebase'], result);
  }
  endOpening(repo.gitDir);
  return result;
}

/** The user may have made files during the pause, where a later pick writes. */
async function requireNothingOverwritten(repo: Repository, { branch }: Paused): Promise<void> {
  const reach = await reachOfPicks(repo.git, await picksToCome(repo), 'HEAD');
  const inTheWay = reach.length > 0 && (await irreplaceableFiles(repo.git, reach, repo.hash));
  if (!inTheWay) return;
  const error = new Collision(repo.git.cwd, inTheWay);
  error.outcome = `The rebase of ${branch} is still open.`;
  if (error.canBeStashed) error.hints = ['move them away, then run `st continue` again'];
  error.details.paused = true;
  throw error;
}

/** Git would refuse too, but only after the staged half had become a commit. */
async function requireAllStaged(repo: Repository, { branch }: Paused): Promise<void> {
  const files = await unstagedPaths(repo);
  if (files.length === 0) return;
  throw new StitchError('conflict', `Changes to ${listOf(files)} are not staged.`, {
    outcome: `The rebase of ${branch} is still open.`,
    hints: ['include them with `st continue -a`, or discard them with `git restore`'],
    details: { branch, files, paused: true },
  });
}

/** Catches up with a user who ended the rebase with plain git and then ran some other command. */
export async function settlePaused(
  project: Project,
  paused: Paused,
  fate: Exclude<RebaseFate, 'open'>,
): Promise<void> {
  const { repo, host } = project;
  const operation = await resumeOperation(project, paused);
  // Changes that were set aside belong on the branch they were made on.
  const hasStash = operation.receipt.stashes.length > 0;
  await operation.run(async () => {
    if (fate === 'finished') {
      operation.isPaused = true;
      const { restacked } = await restackAfterRebase(operation, paused, {
        onConflict: 'skip',
        goHome: hasStash,
      });
      operation.isPaused = false;
      const names = restacked.map(({ branch }) => branch).join(', ');
      host.reporter.warn(`Finished the paused \`st ${paused.command}\` first, which restacked ${names}.`);
      return;
    }
    clearPaused(repo.gitDir);
    if (hasStash) await operation.change((draft) => goHome(draft, paused.returnTo));
    host.reporter.warn(
      `The rebase of ${paused.branch} was aborted, so the rest of \`st ${paused.command}\` is dropped. \`st undo\` reverses what it did.`,
    );
  });
  if (!hasStash) return;
  // The command was typed for another branch and other files than are here now.
  throw new StitchError(
    'refused',
    `The changes that \`st ${paused.command}\` set aside are back in the work tree.`,
    {
      outcome: 'This command has not run.',
      hints: ['look at `git status`, then repeat the command that you just typed'],
    },
  );
}

/** An abort that has begun to discard the rebase can only be finished. */
export function requireNotAborting({ aborting, command, branch }: Paused): void {
  if (!aborting) return;
  throw new StitchError('paused', `\`st ${command}\` is half aborted.`, {
    hints: ['finish putting everything back with `st abort`'],
    details: { branch },
  });
}

export function pausedError(paused: Paused): StitchError {
  return new StitchError('paused', `\`st ${paused.command}\` is paused on a conflict in ${paused.branch}.`, {
    ...PAUSED_ADVICE,
    details: { branch: paused.branch },
  });
}
