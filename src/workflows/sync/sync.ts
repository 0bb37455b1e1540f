import { StitchError } from '../../core/errors.js';
import { listOf, plural, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { branchesIn, type Scope } from '../../engine/graph/scope.js';
import { pushRemoteOf, type Project } from '../../engine/project.js';
import { correctRecords } from '../../engine/restack/corrections.js';
import { dropLanded } from '../../engine/restack/drop.js';
import type { Conflict, Restacked } from '../../engine/restack/plan.js';
import { pauseAt, requireRestacked, restack, type RestackReport } from '../../engine/restack/restack.js';
import { transact } from '../../engine/transact.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { listCommits } from '../../git/commit.js';
import { keepOrderChecks } from '../publishing/order-checks.js';
import { adoptTickets } from '../publishing/tickets.js';
import { withMergedElsewhere } from '../remote/merged-elsewhere.js';
import { linkTo } from '../remote/pull-requests.js';
import { adoptLocks } from '../shape/locks.js';
import { takeMergedShape } from '../shape/merged-shape.js';
import { takeShape, type ShapeChoice, type TakenShape } from '../shape/take-shape.js';
import { disputeError } from '../shape/verdicts.js';
import { ticketMovedBy } from '../tickets/backports.js';
import type { MovedTicket } from '../tickets/deliver.js';
import { publishTickets, takeInTickets, type TicketExchange } from '../tickets/exchange.js';
import {
  closeLandedTickets,
  noteLanding,
  refreshLinkedTickets,
  type TicketedWork,
} from '../tickets/life-cycle.js';
import type { Closing } from '../tickets/outbox.js';
import { dropFolded } from './folded.js';
import { findLandings, type Landings } from './landings.js';
import { findLastAdditions } from './last-additions.js';
import { fetchRemoteState, ownPullRequests, type RemoteState } from './remote-state.js';
import { takeRemoteUpdates, type RemoteUpdates } from './remote-updates.js';
import type { Sent, Unsent } from './sent.js';
import { fastForwardTrunk, type TrunkUpdate } from './trunk.js';
import { unjoinedError } from './unjoined.js';

export interface SyncInput {
  /** Which branches to restack. All are updated and cleaned up. */
  scope: Scope;
  noRestack?: boolean;
  noDelete?: boolean;
  /** Whose parent counts for a branch that was moved on both sides. */
  shape?: ShapeChoice;
  /** Pause at a branch whose two versions conflict. */
  resolve?: boolean;
  /** Pushes what it has restacked. */
  send?(operation: Operation, unsent: Unsent): Promise<Sent>;
  autoStash?: boolean;
  dryRun?: boolean;
}

export interface Synced extends Landings, RemoteUpdates, TakenShape, Sent {
  /** The default one. */
  trunk: TrunkUpdate;
  /** Every trunk, the default one first. */
  trunks: TrunkUpdate[];
  deleted: string[];
  restacked: Restacked[];
  tickets: MovedTicket[];
  ticketExchange: TicketExchange;
  operation: string | null;
}

type Findings = Omit<Synced, keyof Sent | 'restacked' | 'tickets' | 'ticketExchange' | 'operation'>;

/** What a sync had to leave for the user. */
interface Unfinished {
  /** Joins that conflict. */
  conflicts: Conflict[];
  /** The stacks of the disputed branches. */
  held: Set<string>;
}

/** Brings trunk and the stacks up to date with the remote, and clears away what has landed. */
export function sync(project: Project, input: SyncInput): Promise<Synced> {
  const { dryRun, autoStash = false } = input;
  return transact(project, { command: 'sync', dryRun, autoStash }, async (operation) => {
    const { synced, report, conflicts } = await syncIn(operation, input);
    const [first] = conflicts;
    if (first && input.resolve && !dryRun) {
      // It returns only if git gets through by itself.
      requireRestacked(await pauseAt(operation, first, 'remote'));
      synced.diverged = synced.diverged.filter(({ branch }) => branch !== first.branch);
    }
    const outcome = describeProgress(synced, dryRun);
    requireRestacked(report, { outcome, details: { ...synced } });
    if (synced.diverged.length > 0) throw unjoinedError(await operation.read(), synced, conflicts, outcome);
    if (synced.disputed.length > 0) throw disputeError(synced.disputed, { outcome, details: { ...synced } });
    return synced;
  });
}

/** Does all that it can, and leaves it to the caller to judge what it could not. */
export async function syncIn(
  operation: Operation,
  input: SyncInput,
): Promise<{ synced: Synced; report: RestackReport; conflicts: Conflict[] }> {
  operation.sideEffects.isMerge = true;
  const fetched = await fetchRemoteState(operation, input.scope);
  let found: Findings | undefined;
  let work: (TicketedWork & { branch: string })[] = [];
  let conflicts: Conflict[] = [];
  let noted: Closing[] = [];
  let due: string[] = [];
  let own: PullRequest[] = [];

  const prepare = async (draft: Draft): Promise<string[]> => {
    await correctRecords(draft);
    const inScope = branchesIn(draft, input.scope);
    const unmerged = draft.all().filter((branch) => draft.meta(branch).pr?.state !== 'merged');
    const pullRequests = await linkPullRequests(draft, fetched);
    const strayed = await takeMergedShape(draft, pullRequests, unmerged);
    own = [...pullRequests.values()];
    // One that was known to have landed has had its say, and its ticket may have been reopened since.
    work = draft
      .all()
      .filter((branch) => !draft.hasLanded(branch))
      .map((branch) => ({
        branch,
        ticket: ticketMovedBy(draft, branch, pullRequests.get(branch)),
        pullRequest: pullRequests.get(branch) ?? null,
      }));
    const {
      conflicts: unjoined,
      held,
      ...findings
    } = await takeInRemote(draft, fetched, pullRequests, input);
    [found, conflicts] = [{ ...findings, moved: [...strayed, ...findings.moved] }, unjoined];
    const landed = work.filter(({ branch }) => found?.landed.includes(branch));
    noted = await noteLanding(operation, landed, { asksForge: fetched.forge !== null });
    if (input.noRestack) return [];
    const newcomers = found.moved.flatMap(({ branch, from }) => (from === null ? [branch] : []));
    const free = [...inScope, ...newcomers].filter((branch) => !held.has(branch));
    return (due = withoutQueued(draft, withoutThoseLeft(draft, free, found), pullRequests));
  };
  const report = await restack(operation, prepare, { trunk: 'remote', onConflict: 'skip' });
  const ticketExchange: TicketExchange = { received: [], sent: [] };
  if (fetched.isConnected) await takeInTickets(operation, ticketExchange);
  const tickets = await closeLandedTickets(operation, noted, fetched.forge);
  if (fetched.isConnected) await publishTickets(operation, ticketExchange);
  await refreshLinkedTickets(
    operation.project,
    work.flatMap(({ ticket }) => ticket ?? []),
  );
  const sent = await sendUpdates(operation, fetched, input, {
    due,
    own,
    diverged: (found as Findings).diverged,
  });
  return {
    synced: {
      ...(found as Findings),
      ...sent,
      restacked: report.restacked,
      tickets,
      ticketExchange,
      operation: operation.id,
    },
    report,
    conflicts,
  };
}

/** The order checks follow what has merged, whether or not anything is pushed. */
async function sendUpdates(
  operation: Operation,
  fetched: RemoteState,
  { send }: SyncInput,
  { due, own, diverged }: { due: string[]; own: PullRequest[] } & Pick<Findings, 'diverged'>,
): Promise<Sent> {
  const { forge, remoteHeads } = fetched;
  const nothing = { pushed: [], retargeted: [] };
  if (!send && !operation.project.settings.submit.orderCheck) return nothing;
  if (send && !forge && (await operation.read()).all().length > 0) {
    throw new StitchError(
      'forge',
      'Stitch could not read the pull requests, so it cannot tell what to push.',
      {
        outcome: 'This clone is synced. Nothing was pushed.',
        hints: ['see why with `st auth status`', 'or push without them: `st submit --no-pr`'],
      },
    );
  }
  const stacks = await operation.read();
  const tipOf = ({ head }: PullRequest): string | undefined => remoteHeads.get(stacks.localNameOf(head));
  if (forge) await keepOrderChecks({ operation, forge }, stacks, own, tipOf);
  const stuck = diverged.map(({ branch }) => branch);
  return (
    send?.(operation, { branches: due, stuck, pullRequests: ownPullRequests(stacks, fetched) }) ?? nothing
  );
}

async function takeInRemote(
  draft: Draft,
  fetched: RemoteState,
  pullRequests: Map<string, PullRequest>,
  input: SyncInput,
): Promise<Findings & Unfinished> {
  const { project } = draft;
  const formerlyPushed = new Map(draft.all().map((branch) => [branch, draft.meta(branch).pushed]));
  const trunks: TrunkUpdate[] = [];
  for (const trunk of draft.trunks) trunks.push(await fastForwardTrunk(draft, trunk));
  const { remoteHeads } = fetched;
  const { moved, disputed, reshaping } = await takeShape(draft, fetched.shape, remoteHeads, input.shape);
  const remote = pushRemoteOf(project);
  const additions = await findLastAdditions(draft, pullRequests);
  const updates = await takeRemoteUpdates(draft, {
    remote,
    remoteHeads: new Map([...remoteHeads, ...additions]),
    pullRequests: new Map([...pullRequests].filter(([branch]) => !additions.has(branch))),
    reshaping,
  });
  const { landed, kept, folded: spent } = await findLandings(draft, pullRequests, formerlyPushed);
  for (const entry of kept) project.host.reporter.warn(describeKept(entry, draft.trunkOf(entry.branch).name));
  const folded = input.noDelete ? [] : dropFolded(draft, spent, landed);
  const deleted = [
    ...dropLanded(draft, landed, { keep: input.noDelete }),
    ...folded.map(({ branch }) => branch),
  ];
  const isOver = (branch: string): boolean => landed.includes(branch) || deleted.includes(branch);
  const diverged = updates.diverged.filter(({ branch }) => !isOver(branch));
  return {
    trunk: trunks[0] as TrunkUpdate,
    trunks,
    moved,
    disputed,
    held: reshaping.held,
    updated: updates.updated,
    joined: updates.joined,
    conflicts: updates.conflicts.filter(({ branch }) => !isOver(branch)),
    diverged,
    landed,
    kept,
    folded,
    deleted,
  };
}

/** Branches above one that stays behind trunk stay too: there they could lose the commits of a landed parent. */
function withoutThoseLeft(draft: Draft, branches: string[], { landed, kept, diverged }: Findings): string[] {
  const waiting = new Set([...kept, ...diverged].map(({ branch }) => branch));
  for (const branch of waiting) for (const child of draft.childrenOf(branch)) waiting.add(child);
  const left = new Set([...landed, ...waiting]);
  return branches.filter((branch) => !left.has(branch));
}

/** A push would cost a PR its place in the merge queue. The branches above it stay on it. */
function withoutQueued(draft: Draft, branches: string[], pullRequests: Map<string, PullRequest>): string[] {
  return branches.filter((branch) => {
    const pullRequest = pullRequests.get(branch);
    if (pullRequest?.queued)
      draft.project.host.reporter.warn(
        `${prLabel(pullRequest)} is in the merge queue, so ${branch} was not restacked.`,
      );
    return !pullRequest?.queued;
  });
}

async function linkPullRequests(draft: Draft, fetched: RemoteState): Promise<Map<string, PullRequest>> {
  const pullRequests = await withMergedElsewhere(
    draft,
    draft.all(),
    ownPullRequests(draft, fetched),
    fetched,
  );
  adoptLocks(draft, pullRequests);
  for (const [branch, pullRequest] of pullRequests) {
    if (pullRequest.state === 'open') adoptTickets(draft, new Map([[branch, pullRequest]]));
    draft.updateMeta(branch, { pr: linkTo(pullRequest) });
  }
  return pullRequests;
}

function describeKept({ branch, commits }: Landings['kept'][number], trunk: string): string {
  return (
    `${branch} has landed, but is kept for ${plural(commits.length, 'commit')} that did not: ${listCommits(commits)}. ` +
    `\`st restack --branch ${shellWord(branch)}\` moves what is left onto ${trunk}.`
  );
}

function describeProgress({ deleted, restacked }: Synced, dryRun = false): string {
  const done = [
    deleted.length > 0 ? `deleted ${listOf(deleted)}` : '',
    restacked.length > 0 ? `restacked ${listOf(restacked.map(({ branch }) => branch))}` : '',
  ].filter(Boolean);
  return `The rest ${dryRun ? 'would be' : 'is'} synced${done.length > 0 ? `: ${done.join('; ')}` : ''}.`;
}
