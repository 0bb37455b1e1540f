import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import { branchesIn, type Scope } from '../../engine/graph/scope.js';
import { Stacks } from '../../engine/graph/stacks.js';
import { readStandings } from '../../engine/graph/standings.js';
import type { Project } from '../../engine/project.js';
import type { Git } from '../../git/process.js';
import { variablesFor } from '../../workflows/worktrees/places.js';
import { ScratchWorktrees } from './scratch-worktrees.js';
import { runUserCommand } from '../../core/user-command.js';

export interface RunInput {
  command: string[];
  scope: Scope;
  failFast?: boolean;
  jobs?: number;
  bisect?: boolean;
  dryRun?: boolean;
  /** Called as each branch finishes. */
  onResult?(result: BranchRun): void;
}

export interface BranchRun {
  branch: string;
  head: string;
  status: 'passed' | 'failed' | 'skipped';
  exitCode: number | null;
  output: string;
}

export interface RunResult {
  /** Parents before children. */
  results: BranchRun[];
  firstFailure: string | null;
}

type Attempt = (run: BranchRun) => Promise<boolean>;

/** Runs a command on the tip of each branch. If it fails on any, this throws with the result as `details`. */
export async function runOnBranches(project: Project, input: RunInput): Promise<RunResult> {
  const { jobs = 1 } = input;
  if (!Number.isInteger(jobs) || jobs < 1)
    throw new StitchError('invalid', '--jobs must be a whole number of 1 or more.');
  if (!input.command[0]?.trim())
    throw new StitchError('invalid', 'The command is empty.', {
      hints: ['give one, as in `st run "npm test"`'],
    });
  const stacks = await Stacks.read(project);
  const branches = branchesIn(stacks, input.scope);
  if (branches.length === 0) {
    throw new StitchError('not_tracked', 'There is no tracked branch to run it on.', {
      hints: ['see the stacks with `st ls`'],
    });
  }
  if (input.bisect) await requireOneLine(stacks, branches);
  const results = branches.map((branch): BranchRun => ({
    branch,
    head: stacks.head(branch),
    status: 'skipped',
    exitCode: null,
    output: '',
  }));
  if (!input.dryRun) await runAll(project, results, { ...input, jobs });

  const failed = results.filter(({ status }) => status === 'failed').map(({ branch }) => branch);
  const result = { results, firstFailure: failed[0] ?? null };
  if (failed.length === 0) return result;
  const message = input.bisect
    ? `The first branch that fails is ${failed[0]}.`
    : `It failed on ${listOf(failed)}.`;
  throw new StitchError('failed', message, { details: result });
}

async function runAll(
  project: Project,
  runs: BranchRun[],
  input: RunInput & { jobs: number },
): Promise<void> {
  const { host, repo } = project;
  const scratch = new ScratchWorktrees(repo);
  const attemptIn =
    (worktree: Git): Attempt =>
    async (run) => {
      throwIfInterrupted(host.signal);
      host.reporter.progress(`Running on ${run.branch}`);
      await scratch.checkOut(worktree, run.head);
      const { cwd } = worktree;
      const env = { ...worktree.env, ...variablesFor(cwd, run.branch), ST_SOURCE_WORKTREE: repo.root ?? '' };
      const outcome = await runUserCommand(host, input.command, { cwd, env });
      throwIfInterrupted(host.signal);
      Object.assign(run, outcome, { status: outcome.exitCode === 0 ? 'passed' : 'failed' });
      input.onResult?.(run);
      return outcome.exitCode === 0;
    };
  try {
    const workers: Attempt[] = [];
    for (const { head } of runs.slice(0, input.jobs)) workers.push(attemptIn(await scratch.add(head)));
    await (input.bisect ? bisect(runs, workers[0] as Attempt) : shareOut(runs, workers, input.failFast));
  } finally {
    await scratch.remove();
  }
}

async function shareOut(runs: BranchRun[], workers: Attempt[], failFast = false): Promise<void> {
  const waiting = [...runs];
  const work = async (attempt: Attempt): Promise<void> => {
    for (let run = waiting.shift(); run; run = waiting.shift()) {
      if (!(await attempt(run)) && failFast) waiting.length = 0;
    }
  };
  // Every job must have ended before its worktree is removed.
  for (const job of await Promise.allSettled(workers.map(work)))
    if (job.status === 'rejected') throw job.reason;
}

/** Takes it that every branch above a failing one fails too. */
async function bisect(runs: BranchRun[], attempt: Attempt): Promise<void> {
  const middle = Math.floor(runs.length / 2);
  const run = runs[middle];
  if (run) await bisect((await attempt(run)) ? runs.slice(middle + 1) : runs.slice(0, middle), attempt);
}

async function requireOneLine(stacks: Stacks, branches: string[]): Promise<void> {
  const above = branches.slice(1);
  if (above.some((branch, index) => stacks.parentOf(branch) !== branches[index])) {
    throw new StitchError('invalid', '--bisect needs one line of branches, and these fork.', {
      hints: ['choose a line with `--downstack --branch <its top>`'],
    });
  }
  const standings = await readStandings(stacks, above);
  const stale = above.filter((branch) => standings.get(branch)?.needsRestack);
  if (stale.length > 0)
    stacks.project.host.reporter.warn(`Bisecting may miss a failure until you restack ${listOf(stale)}.`);
}
