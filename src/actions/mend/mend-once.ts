import type { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarker, withMarker } from '../../forge/marker.js';
import { prUpkeep } from '../../workflows/effects/kinds/pr-upkeep.js';
import { perform } from '../../workflows/effects/perform.js';
import { setOrderChecks } from '../../workflows/publishing/order-checks.js';
import { stackLinks, syncLinksComment, withLinksRenewed } from '../../workflows/publishing/stack-links.js';
import { nameOf, outlineOf } from '../../workflows/pull-stack/outline.js';
import { PullRequestPool } from '../../workflows/pull-stack/pool.js';
import { isAboveOpen } from '../../workflows/pull-stack/pull-stack.js';
import { recordLinks } from '../../workflows/pull-stack/record-links.js';
import { RemoteBranches } from '../../workflows/pull-stack/remote-branches.js';
import { restackOnRemote } from '../../workflows/pull-stack/remote-restack.js';
import type { RemoteRun } from '../../workflows/pull-stack/remote-run.js';
import { checkTickets, closeTickets } from '../../workflows/pull-stack/tickets.js';
import { findTrunk } from '../../workflows/pull-stack/trunk.js';
import { openParentOf, readWholeStack, type WholeStack } from '../../workflows/pull-stack/whole-stack.js';
import { Publisher } from '../../workflows/remote/publish.js';
import type { Synced } from '../../workflows/sync/sync.js';
import { planMend, type MendPlan } from './plan.js';

interface Context {
  operation: Operation;
  forge: Forge;
  local: Stacks;
  /** Filled in as things happen, so that a failure can report them too. */
  result: Synced;
  noVerify?: boolean;
}

/** Returns why any PR could not be restacked, or `changed` if the stack must be read again. */
export async function mendOnce(context: Context, target: PullRequest): Promise<StitchError[] | 'changed'> {
  const { operation, forge, local, result } = context;
  const { reporter } = operation.repo.host;
  reporter.progress(`Reading ${forge.kind.noun}s`);
  const stack = await readWholeStack(operation.project, forge, target);
  if (stack.merged.length === 0) {
    await keepOrder(context, stack, ({ headSha }) => headSha);
    return [];
  }

  const branches = await RemoteBranches.load(operation, stack.trunk, stack);
  const plan = await planMend(operation.repo, stack, branches);
  const run = await startRun(context, stack, branches);
  const ours = stack.others.filter((each) => !plan.leftAlone.has(each));
  if (plan.retargets.length > 0) {
    if (!(await rereadIfUnchanged(forge, stack.others))) return 'changed';
    await recordLinks(run, { ...stack, others: ours, branches, isResumed: true });
  }
  // A base that is right before the push lets workflows that are filtered to trunk start.
  for (const { pullRequest, base } of plan.retargets) {
    await run.publisher.retarget(pullRequest, base);
    result.retargeted.push({ branch: pullRequest.head, number: pullRequest.number, base });
  }
  for (const merged of plan.arrived) await branches.accountFor(merged);
  // Where commits must be signed, one that can stay as it is does.
  const options = { ontoLatestTrunk: !run.rules.requiresSignatures };
  const trouble = await restackOnRemote(run, branches, plan.restacks, options);

  const current = await rereadIfUnchanged(forge, stack.others, operation.dryRun);
  if (!current) return 'changed';
  await keepOrder(context, stack, (each) => branches.headOf(each));
  await renewTexts(run, stack, branches, plan, current);
  // An event on an open PR is no reason to close again a ticket that someone has reopened.
  const isNews = stack.target.state === 'merged' || plan.retargets.length + run.result.pushed.length > 0;
  const [lowest] = plan.landed;
  // The stack may stand on a branch that is no trunk, such as one whose PR was closed.
  if (
    isNews &&
    lowest &&
    (await findTrunk(operation, new PullRequestPool(forge), local, lowest)) === stack.trunk
  ) {
    const landed = { ...stack, merged: plan.landed.map((each) => ({ ...each, base: stack.trunk })) };
    await checkTickets(run, local, landed);
    await closeTickets(run, local, landed);
    result.tickets = run.result.tickets;
  }
  for (const warning of plan.warnings) reporter.warn(warning);
  return trouble;
}

async function startRun(
  { operation, forge, result, noVerify }: Context,
  { trunk, others }: WholeStack,
  branches: RemoteBranches,
): Promise<RemoteRun> {
  const { remote } = operation.project.settings;
  return {
    operation,
    forge,
    publisher: new Publisher(operation, { remote, trunk, forge }, { noVerify }),
    rules: await forge.rulesOf(trunk),
    input: { ignoreBlockers: true },
    result: { trunk, merged: [], pushed: [], deletedOnRemote: [], tickets: [] },
    reread: (pullRequests) => forge.pullRequests({ numbers: pullRequests.map(({ number }) => number) }),
    onPush({ number }, after) {
      const pushed = others.find((each) => each.number === number) as PullRequest;
      const { head: branch, base: parent } = pushed;
      result.pushed.push(branch);
      result.restacked.push({ branch, parent, before: branches.headOf(pushed), after, dropped: [] });
    },
  };
}

/** The open PRs as they are now; null if someone has merged, closed or moved one. */
async function rereadIfUnchanged(
  forge: Forge,
  open: PullRequest[],
  anyBase = false,
): Promise<PullRequest[] | null> {
  const current = await forge.pullRequests({ numbers: open.map(({ number }) => number), comments: true });
  const isAsRead = ({ number, base }: PullRequest): boolean =>
    current.some((now) => now.number === number && now.state === 'open' && (anyBase || now.base === base));
  return open.every(isAsRead) ? current : null;
}

async function keepOrder(
  context: Context,
  stack: WholeStack,
  headOf: (pullRequest: PullRequest) => string,
): Promise<void> {
  if (!context.operation.project.settings.submit.orderCheck) return;
  const orders = stack.others.map((pullRequest) => ({
    pullRequest,
    commit: headOf(pullRequest),
    waits: isAboveOpen(stack, pullRequest),
  }));
  await setOrderChecks(context, orders);
}

/** Markers, and the lists that are there. It adds none: where they go is the author's setting, and two jobs would add two. */
async function renewTexts(
  run: RemoteRun,
  stack: WholeStack,
  branches: RemoteBranches,
  plan: MendPlan,
  current: PullRequest[],
): Promise<void> {
  const outline = outlineOf(stack);
  const numbers = new Map(stack.others.map((each) => [nameOf(each), each.number]));
  for (const pullRequest of stack.others.filter((each) => !plan.leftAlone.has(each))) {
    const { number, head, base } = pullRequest;
    const now = current.find((each) => each.number === number) as PullRequest;
    const links = stackLinks(run.forge.kind, outline, head, (name) => numbers.get(name));
    const marker = readMarker(now.body);
    const wasPushed = run.result.pushed.includes(head);
    let body = withLinksRenewed(now.body, links);
    if (marker && (wasPushed || !plan.restacks.includes(pullRequest))) {
      const begins =
        !wasPushed && plan.inPlace.has(pullRequest) ? branches.tipOf(base) : branches.boundaryOf(pullRequest);
      // On trunk it goes on naming the merged PR, by which a rerun finds it.
      const parent = openParentOf(stack, pullRequest)?.number ?? marker.parent;
      body = withMarker(body, { ...marker, base: begins ?? marker.base, parent });
    }
    if (body !== now.body) await perform(run, prUpkeep, { number, body });
    await syncLinksComment({ ...run, pullRequests: current }, now, links, 'renew');
  }
}
