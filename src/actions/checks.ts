import { StitchError } from '../core/errors.js';
import { sleep } from '../core/sleep.js';
import { listOf } from '../core/text.js';
import { requireBranch } from '../engine/graph/checks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import type { Check, Forge } from '../forge/forge.js';
import { kindAt } from '../forge/registry.js';
import { noPullRequestError, parseReference, refersTo } from '../workflows/getting/reference.js';
import { requireForge } from '../workflows/remote/connection.js';
import { findFork, type Fork } from '../workflows/remote/fork.js';
import { linkTo, pullRequestOf, readCandidates } from '../workflows/remote/pull-requests.js';
import type { BranchView } from '../workflows/views/branch-view.js';
import { expectedChecks, rememberStatuses, summarizeStatus } from '../workflows/views/pull-request-status.js';

export interface BranchChecks {
  branch: string;
  pr: BranchView['pr'];
  /** The commit that was checked, and whether the local branch is at it. */
  commit: string | null;
  isCurrent: boolean;
  checks: Pick<Check, 'name' | 'state' | 'required' | 'url'>[];
}

export interface ChecksReport {
  /** Parents first. */
  branches: BranchChecks[];
}

export interface Watch {
  intervalSeconds: number;
  timeoutMinutes: number;
  /** How long to wait for the first check to appear, and for the forge to show the last push. */
  settleSeconds: number;
}

/** With `watch`, it returns once every check has passed, and fails with `not_ready` if they end otherwise. */
export async function readChecks(project: Project, scope: Scope, watch: Watch | null): Promise<ChecksReport> {
  const stacks = await Stacks.read(project);
  const names = branchesIn(stacks, { ...scope, branch: branchNamed(stacks, scope.branch) });
  const forge = await requireForge(project);
  const fork = await findFork(project);
  const started = Date.now();
  for (;;) {
    const branches = await readOnce(forge, fork, stacks, names);
    if (branches.every(({ pr }) => pr === null))
      throw noPullRequestError(forge.kind, stacks, names[0] ?? requireBranch(stacks, scope.branch));
    if (!watch) return { branches };

    const open = branches.filter(({ pr }) => pr?.state === 'open');
    const elapsed = Date.now() - started;
    const isUnseen = ({ branch, commit, checks }: BranchChecks): boolean =>
      checks.length === 0 || commit !== (stacks.meta(branch).pushed ?? commit);
    const settling = elapsed < watch.settleSeconds * 1000 ? open.filter(isUnseen) : [];
    const awaited = [
      ...namesIn(open, 'pending'),
      ...settling.map(({ branch }) => `checks to start on ${branch}`),
    ];
    const left = watch.timeoutMinutes * 60_000 - elapsed;
    if (awaited.length === 0 || left <= 0) {
      requirePassed(branches, namesIn(open, 'failed'), awaited);
      return { branches };
    }
    project.host.reporter.progress(`Waiting for ${listOf(awaited)}`);
    await sleep(Math.min(watch.intervalSeconds * 1000, left), project.host.signal);
  }
}

/** A PR's number stands for its branch. */
function branchNamed(stacks: Stacks, name: string | undefined): string | undefined {
  const reference = name !== undefined && !stacks.exists(name) ? parseReference(name) : null;
  if (!reference) return name;
  const branch = stacks.all().find((other) => refersTo(reference, stacks.meta(other).pr));
  if (branch !== undefined) return branch;
  const kind = kindAt(stacks.all().flatMap((other) => stacks.meta(other).pr?.url ?? [])[0]);
  throw new StitchError(
    'not_tracked',
    `No branch here has ${reference.label ?? kind.label(reference.number)}.`,
    {
      hints: [`fetch it with \`st get ${reference.number}\``],
    },
  );
}

async function readOnce(
  forge: Forge,
  fork: Fork | null,
  stacks: Stacks,
  names: string[],
): Promise<BranchChecks[]> {
  const candidates = await readCandidates(forge, stacks, names, { status: true });
  const found = names.map((branch) => ({
    branch,
    pullRequest: pullRequestOf(stacks, branch, candidates, fork),
  }));
  rememberStatuses(
    stacks.project.repo,
    found.flatMap(({ pullRequest }) => pullRequest ?? []),
  );
  return found.map(({ branch, pullRequest }) => {
    const status = pullRequest?.status;
    return {
      branch,
      pr: pullRequest && {
        ...linkTo(pullRequest),
        ...(status ? summarizeStatus(status) : { checks: null, review: null }),
      },
      commit: pullRequest?.headSha ?? null,
      isCurrent: pullRequest?.headSha === stacks.head(branch),
      checks: (status ? expectedChecks(status) : []).map(({ name, state, required, url }) => ({
        name,
        state,
        required,
        url,
      })),
    };
  });
}

function namesIn(branches: BranchChecks[], wanted: Check['state']): string[] {
  return branches.flatMap(({ branch, checks }) =>
    checks.filter(({ state }) => state === wanted).map(({ name }) => `${name} on ${branch}`),
  );
}

function requirePassed(branches: BranchChecks[], failed: string[], awaited: string[]): void {
  const problems = [
    ...(failed.length > 0 ? [`Checks failed: ${listOf(failed)}.`] : []),
    ...(awaited.length > 0 ? [`Timed out waiting for ${listOf(awaited)}.`] : []),
  ];
  if (problems.length === 0) return;
  throw new StitchError('not_ready', problems.join('\n'), {
    hints: [
      failed.length > 0 ? 'see their links with `st ci --stack`' : 'wait longer with `--timeout <minutes>`',
    ],
    details: { timedOut: awaited.length > 0, branches },
  });
}
