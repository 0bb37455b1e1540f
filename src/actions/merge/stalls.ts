import { detectCi } from '../../ci/registry.js';
import type { PullRequest } from '../../forge/forge.js';
import { subjectOf } from '../../git/commit.js';
import type { MergeRun } from './run.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';
import { requireSigning } from '../../workflows/pull-stack/signatures.js';
import { readStatuses } from './status.js';

/** Says, before the first merge, what would stop the ones after it. */
export async function foreseeStalls(run: MergeRun, { path, merged, branches }: RemoteStack): Promise<void> {
  const { reporter, env } = run.operation.repo.host;
  const { method, strategy, trunk } = run.result;
  const willRetarget = path.length > 1;
  const willPush =
    strategy === 'fast-forward' ||
    (willRetarget && method !== 'merge') ||
    path.some((open, index) => index === 0 && !branches.standsOnTrunk(open));

  // The forge rebases its own stacks, and signs as it sees fit.
  if (willPush && run.native.size === 0) await requireSigning(run, branches);

  const { dismissesApprovals, requiredApprovals } = run.rules;
  if (dismissesApprovals !== false && requiredApprovals > 0 && (willRetarget || willPush)) {
    const rule = dismissesApprovals
      ? `${trunk} dismisses approvals after a push or a change of base, so PRs will`
      : `${trunk} may dismiss approvals after a push or a change of base, which this token cannot see. If so, PRs will`;
    reporter.warn(
      `${rule} need approving again as Stitch moves them. ` +
        'Approve them as they come, or turn that rule off; `--strategy together` moves only the top one.',
    );
  }
  if (willPush)
    await warnOfDrafts(
      run,
      path.filter((open, index) => index > 0 || !branches.standsOnTrunk(open)),
      branches,
    );
  const ci = detectCi(env);
  if (!ci) return;
  // This also finds the job's own check, which is on one PR, and so the name that its earlier runs have on others.
  const statuses = await readStatuses(run, [...merged, ...path]);
  if (!(willPush || merged.length > 0) || !ci.defaultToken) return;
  if (!(await ci.defaultToken.isUsed(env, run.operation.repo.git, await run.forge.viewer()))) return;
  run.expectsChecks = statuses.some(({ status }) => (status?.checks.length ?? 0) > 0);
  reporter.warn(ci.defaultToken.warning);
}

/** A restack pushes a PR's commits anew, and some forges make a draft of one that is pushed a fix-up. */
async function warnOfDrafts(
  { forge: { kind }, operation }: MergeRun,
  restacked: PullRequest[],
  branches: RemoteStack['branches'],
): Promise<void> {
  const { draftingSubject } = kind;
  if (!draftingSubject) return;
  for (const pullRequest of restacked) {
    const commits = await operation.objects.store.commits(branches.workOf(pullRequest).range);
    const subject = commits.map(subjectOf).find((each) => draftingSubject.test(each));
    if (subject === undefined) continue;
    operation.repo.host.reporter.warn(
      `${kind.name} will make ${kind.label(pullRequest.number)} a draft when Stitch restacks "${subject}". Squash that commit first, or mark it ready then and run this again.`,
    );
  }
}
