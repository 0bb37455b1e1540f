import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import type { Project } from '../../engine/project.js';
import { describeConflict, DirtyHandoverError, type RestackReport } from '../../engine/restack/report.js';
import { restack } from '../../engine/restack/restack.js';
import { transact } from '../../engine/transact.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { findForge } from '../../workflows/remote/connection.js';
import { copyName, planCopies, type Copies } from './copy.js';
import { Finder } from './find.js';
import { GitWork } from './git-work.js';
import { fetchEverything, makeTrunk, readWithTrunk } from './onto.js';
import { inOrder } from './order.js';
import { Target } from './target.js';

export interface BackportInput {
  /** A ticket, a PR or a branch. */
  target: string;
  onto: string | undefined;
  autoStash?: boolean;
  dryRun?: boolean;
}

export interface Backported extends Copies {
  onto: string;
  /** With `git`, there was no forge to ask. */
  wentBy: 'forge' | 'git';
  operation: string | null;
}

/** Copies work onto a trunk as a new stack, and stays on the current branch. */
export function backport(project: Project, input: BackportInput): Promise<Backported> {
  const { target, onto: typed, autoStash, dryRun } = input;
  if (!typed) {
    throw new StitchError('invalid', '--onto is missing.', {
      hints: [`name the trunk, as in \`st backport ${shellWord(target)} --onto release/1.x\``],
    });
  }
  const command = `backport ${shellWord(target)} --onto ${shellWord(typed)}`;
  return transact(project, { command, dryRun, autoStash }, async (operation) => {
    const { objects, repo } = operation;
    const [forge] = await Promise.all([findForge(project), fetchEverything(project)]);
    const { stacks, onto, isNew } = await readWithTrunk(operation, typed);
    const git = await GitWork.load(objects, stacks, onto);
    const found = await new Finder(objects, stacks, git, forge).find(target);
    if (!forge)
      repo.host.reporter.note('With no forge to ask, this went by branches and by commit messages on trunk.');
    const works = await inOrder(repo.git, found);
    const backports = (await forge?.pullRequests({ heads: works.map((work) => copyName(work, onto)) })) ?? [];
    const destination = {
      onto,
      target: await Target.load(objects.store, stacks.trunkOf(onto).sharedTip),
      backports: backports.filter(({ fromFork }) => !fromFork),
    };
    if (isNew) await makeTrunk(operation, onto);

    let copies: Copies = { branches: [], skipped: [] };
    const report = await restack(
      operation,
      async (draft) => {
        const { unplaced, ...planned } = await planCopies(draft, works, destination);
        copies = planned;
        return unplaced;
      },
      { trunk: 'remote' },
    ).catch((error: unknown) => {
      if (error instanceof DirtyHandoverError)
        error.hints = [`commit your changes, or set them aside with \`st ${command} --auto-stash-pop\``];
      throw error;
    });
    requireNoConflict(operation, report, copies);
    return { onto, ...copies, wentBy: forge ? 'forge' : 'git', operation: operation.id };
  });
}

/** A conflict that did not pause: this is a preview, or there is no work tree. */
function requireNoConflict(
  { dryRun }: Operation,
  { conflicts: [conflict] }: RestackReport,
  copies: Copies,
): void {
  if (!conflict) return;
  throw new StitchError('conflict', `${describeConflict(conflict)}.`, {
    hints: [
      dryRun
        ? 'without --dry-run, the backport pauses there for you to resolve it'
        : `resolve it in a worktree with \`st restack --branch ${shellWord(conflict.branch)}\``,
    ],
    details: { ...conflict, ...copies, paused: false },
  });
}
