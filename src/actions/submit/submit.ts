import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import { branchesIn } from '../../engine/graph/scope.js';
import type { TrunkChoice } from '../../engine/graph/trunk.js';
import { requireNothingDiscarded } from '../../engine/loss/check.js';
import { pushRemoteOf, type Project } from '../../engine/project.js';
import type { Restacked } from '../../engine/restack/plan.js';
import { requireRestacked, restack } from '../../engine/restack/restack.js';
import { transact } from '../../engine/transact.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge } from '../../forge/forge.js';
import { keepOrderChecks } from '../../workflows/publishing/order-checks.js';
import { NOTHING_PUSHED } from '../../workflows/publishing/protected.js';
import { readTemplate } from '../../workflows/publishing/template.js';
import { adoptTickets, requireTickets } from '../../workflows/publishing/tickets.js';
import { forgeKindOf, requireForge, requireRemote } from '../../workflows/remote/connection.js';
import { findFork, suggestForkSettings } from '../../workflows/remote/fork.js';
import { linkTo } from '../../workflows/remote/pull-requests.js';
import { adoptLocks } from '../../workflows/shape/locks.js';
import { backportOf } from '../../workflows/tickets/backports.js';
import type { MovedTicket } from '../../workflows/tickets/deliver.js';
import { publishTickets, takeInTickets } from '../../workflows/tickets/exchange.js';
import { ticketsOnSubmit } from '../../workflows/tickets/life-cycle.js';
import { prepareAiBodies } from './ai-bodies.js';
import { requireValidRequest, type Request, type SubmitInput } from './input.js';
import { registerStacks, type SubmittedNativeStack } from './native.js';
import { needsPush, planOutgoing, type Outgoing } from './plan.js';
import { PullRequestWriter, type SubmittedPullRequest } from './pull-request-writer.js';
import { pullRequestsToProtect } from './push-only.js';
import { pushOutgoing } from './push.js';
import { announceMoves, recordAgreement } from './shape.js';
import { rereadPullRequests, surveyRemote, type Survey } from './survey.js';

export interface SubmittedBranch {
  name: string;
  head: string;
  pushed: boolean;
  /** Null with `--no-pr`, and while it waits. */
  pr: SubmittedPullRequest | null;
  /** In a fork, the branch that must land before this one can have a PR. */
  waitsFor: string | null;
}

export interface Submitted {
  remote: string;
  /** As `forge.kind` names it; null with `--no-pr`. */
  forge: string | null;
  restacked: Restacked[];
  branches: SubmittedBranch[];
  tickets: MovedTicket[];
  nativeStacks: SubmittedNativeStack[];
  operation: string | null;
}

/** Restacks if needed, pushes once, then creates or updates one PR for each branch. A rerun finishes what a failure left. */
export function submit(project: Project, input: SubmitInput, command = 'submit'): Promise<Submitted> {
  const { dryRun, autoStash = false } = input;
  return transact(project, { command, dryRun, autoStash }, (operation) => submitIn(operation, input));
}

/** With `existing`, it is for those branches in place of the scope's, and opens no PR. */
export async function submitIn(
  operation: Operation,
  input: SubmitInput,
  existing?: string[],
): Promise<Submitted> {
  const { project } = operation;
  const initial = await operation.read();
  const subject = input.scope.branch ?? initial.current;
  const request = { ...input, subject, branches: existing ?? branchesIn(initial, input.scope) };
  await requireValidRequest(project, request);
  const writeAiBodies = await prepareAiBodies(project, request);
  const destination = await connect(project, request);
  const { forge, fork } = destination;

  const survey = await surveyRemote(operation, destination, initial, request);
  if (existing) request.branches = existing.filter((name) => survey.open.has(name));
  const needsTemplate =
    request.template !== undefined || request.branches.some((name) => !survey.open.has(name));
  const template = forge && needsTemplate ? await templateFor(forge, initial, request) : '';
  const restacked = await restackFirst(operation, input, request, survey);

  const stacks = await operation.read();
  const outgoing = await planOutgoing(stacks, request.branches, survey, forge !== null);
  const proposed = outgoing.filter(({ deferred }) => !deferred);
  const aiBodies = await writeAiBodies(stacks, proposed, survey.open, template);
  const options = { ...request, template, aiBodies, headRepo: fork?.repo ?? null };
  const writer = forge && new PullRequestWriter(operation, forge, stacks, survey.open, proposed, options);
  const open = forge ? survey.open : await pullRequestsToProtect(stacks, outgoing, survey);
  let nativeStacks: SubmittedNativeStack[] = [];
  await recordingPullRequests(operation, survey, outgoing, async () => {
    const context = {
      forge: survey.forge,
      trunk: stacks.trunkOf(subject).name,
      open,
      noVerify: request.noVerify,
    };
    if (forge) await announceMoves(operation, forge, outgoing, open);
    const unstacked = await pushOutgoing(operation, outgoing, context);
    if (forge && outgoing.some(needsPush)) await rereadPullRequests(forge, open, outgoing);
    try {
      await writer?.writeAll();
    } finally {
      await keepOrder(operation, stacks, survey, outgoing);
    }
    // A stack that was dissolved for a change of base may have a new PR in its middle by now.
    const hasNew = proposed.some((entry) => writer?.outcomeOf(entry).action === 'created');
    const wasStacked = (name: string): boolean => unstacked.has(open.get(name)?.number ?? 0);
    const native = request.branches.filter((name) => request.native || (hasNew && wasStacked(name)));
    if (forge) nativeStacks = await registerStacks(operation, forge, stacks, native, survey);
  });

  const branches = outgoing.map((entry) => ({
    name: entry.branch,
    head: entry.head,
    pushed: needsPush(entry),
    pr: writer && !entry.deferred ? writer.outcomeOf(entry) : null,
    waitsFor: entry.deferred ? stacks.localNameOf(entry.target) : null,
  }));
  const inReview = (forge ? proposed : []).flatMap(({ branch }) => {
    const pullRequest = open.get(branch);
    const isBackport = backportOf(stacks, branch, pullRequest) !== undefined;
    return pullRequest ? [{ ticket: stacks.meta(branch).ticket, pullRequest, isBackport }] : [];
  });
  await takeInTickets(operation);
  const tickets = await ticketsOnSubmit(operation, inReview);
  await publishTickets(operation);
  return {
    remote: pushRemoteOf(project),
    forge: forge?.kind.id ?? null,
    restacked,
    branches,
    nativeStacks,
    tickets,
    operation: operation.id,
  };
}

/** What was pushed has lost its status, even if a later write failed. */
async function keepOrder(
  operation: Operation,
  stacks: Draft,
  { forge, open }: Survey,
  outgoing: Outgoing[],
): Promise<void> {
  if (!forge || operation.repo.host.signal?.aborted) return;
  const pushed = new Map(outgoing.map(({ branch, head }) => [open.get(branch), head]));
  await keepOrderChecks({ operation, forge }, stacks, [...open.values()], (each) => pushed.get(each));
}

/** The forge is null with `--no-pr`. */
async function connect(project: Project, { noPr }: Request): Promise<Pick<Survey, 'forge' | 'fork'>> {
  const remotes = new Set([pushRemoteOf(project), project.settings.remote]);
  await Promise.all([
    ...[...remotes].map((remote) => requireRemote(project, remote)),
    suggestForkSettings(project),
  ]);
  const fork = await findFork(project);
  if (noPr) return { forge: null, fork };
  // A PR made by branch name alone would come from the other remote's branch of that name.
  if (fork?.repo === null) {
    throw new StitchError('invalid', `The URL of ${fork.remote} does not say whose fork it is.`, {
      outcome: NOTHING_PUSHED,
      hints: [
        `give it the fork's address on ${(await forgeKindOf(project)).name} with \`git remote set-url ${fork.remote} <url>\``,
        'or only push, with `st submit --no-pr`',
      ],
    });
  }
  return { forge: await requireForge(project, 'st submit --no-pr'), fork };
}

async function templateFor({ kind }: Forge, stacks: Draft, { branches, template }: Request): Promise<string> {
  if (template === null) return '';
  const tips = [
    stacks.head(branches.at(-1) ?? stacks.trunkOf(branches[0]).name),
    stacks.trunkOf(branches[0]).sharedTip,
  ];
  return readTemplate(kind, stacks.objects.store, tips, template);
}

/** On a conflict it pauses, and `st continue` runs the submit again. */
async function restackFirst(
  operation: Operation,
  input: SubmitInput,
  { subject, branches }: Request,
  { open, remoteHeads }: Survey,
): Promise<Restacked[]> {
  const again: SubmitInput = {
    ...input,
    asksAboutClosed: undefined,
    scope: { ...input.scope, branch: subject ?? undefined },
  };
  const movable = branches.filter((branch) => !open.get(branch)?.queued);
  const restacked: Restacked[] = [];
  const restackAfter = async (trunk: TrunkChoice, edit?: (draft: Draft) => unknown): Promise<void> => {
    const prepare = async (draft: Draft): Promise<string[]> => {
      await edit?.(draft);
      return movable;
    };
    const report = await restack(operation, prepare, { trunk, followUp: { action: 'submit', input: again } });
    requireRestacked(report, { outcome: NOTHING_PUSHED });
    restacked.push(...report.restacked);
  };
  await restackAfter('pushed', (draft) => {
    adoptTickets(draft, open);
    adoptLocks(draft, open);
    requireTickets(draft, branches);
  });
  requireNothingDiscarded(operation.objects, branches, NOTHING_PUSHED);
  if (operation.project.settings.restack.strategy !== 'merge') return restacked;

  const { Rewritten } = await import('./rewritten.js');
  const rewritten = await Rewritten.find(await operation.read(), movable, remoteHeads);
  if (rewritten.branches.length === 0) return restacked;
  if (rewritten.lackTrunk) await restackAfter('remote');
  await restackAfter('pushed', async (draft) => (await Rewritten.find(draft, movable, remoteHeads)).join());
  return restacked;
}

/** Stores each branch's PR even if `send` fails halfway. */
async function recordingPullRequests(
  operation: Operation,
  { open }: Survey,
  outgoing: Outgoing[],
  send: () => Promise<void>,
): Promise<void> {
  try {
    await send();
  } catch (error) {
    if (error instanceof StitchError)
      error.outcome ??= 'What reached the remote is recorded. Run the command again to finish.';
    throw error;
  } finally {
    if (open.size > 0 && !operation.repo.host.signal?.aborted) {
      await operation.change((draft) => {
        for (const [branch, pullRequest] of open)
          if (draft.isTracked(branch)) draft.updateMeta(branch, { pr: linkTo(pullRequest) });
        recordAgreement(draft, outgoing, open);
      });
    }
  }
}
