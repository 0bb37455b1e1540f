import { StitchError } from '../../core/errors.js';
import type { PullRequestLink } from '../../core/pull-request-link.js';
import { requireFreeName, unreadableMetadata } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { newMeta } from '../../engine/graph/metadata.js';
import { namedOnRemote } from '../../engine/graph/remote-names.js';
import { pushRemoteOf } from '../../engine/project.js';
import type { History } from '../../git/history.js';
import { findBase, likeliestParents } from '../find-parent.js';
import { adoptTickets } from '../publishing/tickets.js';
import { linkTo } from '../remote/pull-requests.js';
import { ForgeShape } from '../shape/forge-shape.js';
import { adoptLocks } from '../shape/locks.js';
import type { ShapeChoice } from '../shape/take-shape.js';
import { describeDispute, judgeShape } from '../shape/verdicts.js';
import { takeRemoteVersion } from '../sync/remote-updates.js';
import type { Incoming, IncomingStacks } from './incoming.js';
import { LocalCopies, type CopyDecision } from './local-copies.js';
import type { Skipped } from './pull-lines.js';

type Accepted = Exclude<CopyDecision, { action: 'refused' }>;

export interface TakenBranch {
  branch: string;
  parent: string;
  head: string;
  action: Accepted['action'];
  frozen: boolean;
  locked: boolean;
  ticket: string | null;
  pr: PullRequestLink | null;
}

export interface TakenIn {
  /** Parents first. */
  branches: TakenBranch[];
  /** Branches that were left as they are, or not created. */
  skipped: Skipped[];
}

/** Plans the local branches and metadata for what was fetched. No commit that only this clone has is dropped. */
export async function takeIn(draft: Draft, incoming: IncomingStacks, freeze = false): Promise<TakenIn> {
  const copies = await LocalCopies.load(draft, incoming.branches, [...incoming.foundations.values()]);
  const pullRequests = new Map(
    incoming.branches.flatMap(({ branch, pullRequest }) => (pullRequest ? [[branch, pullRequest]] : [])),
  );
  const heads = new Map(incoming.branches.map(({ branch, head }) => [branch, head]));
  const shape = new ForgeShape(draft, pullRequests).afterFetch(draft, heads);
  const disputes = new Map((await judgeShape(draft, shape)).map((each) => [each.branch, each]));
  const judged: [Incoming, CopyDecision][] = [];
  for (const each of incoming.branches) judged.push([each, await copies.judge(each)]);
  for (const [name, tip] of incoming.foundations) {
    if (draft.exists(name)) continue;
    if (!draft.isTrunk(name)) requireFreeName(draft, name);
    draft.setHead(name, tip);
  }

  const result: TakenIn = { branches: [], skipped: [] };
  for (const [each, verdict] of judged) {
    const { branch, pullRequest } = each;
    const isTold = pullRequest !== null && !pullRequest.fromFork && !shape.isParked(branch);
    // A marker still names the former parent of a PR that was pointed at trunk on the web.
    const parent = isTold && draft.isTrunk(shape.baseOf(branch)) ? shape.baseOf(branch) : each.parent;
    const dispute = disputes.get(branch);
    const isParentSkipped = result.skipped.some((other) => other.branch === parent);
    const reason = isParentSkipped ? `${branch} stands on ${parent}.` : problemWith(draft, branch);
    if (dispute?.changedBy === 'both') result.skipped.push({ branch, reason: describeDispute(dispute) });
    else if (verdict.action === 'refused') result.skipped.push({ branch, reason: `${verdict.reason}.` });
    else if (reason !== null) result.skipped.push({ branch, reason });
    else {
      await place(draft, copies.history, { ...each, parent }, verdict, dispute?.changedBy);
      if (
        pullRequest?.fromFork === false &&
        parent !== null &&
        (dispute || draft.parentOf(branch) === parent)
      )
        draft.updateMeta(branch, {
          agreedParent: draft.remoteNameOf(isTold ? shape.baseOf(branch) : parent),
        });
      result.branches.push(link(draft, each, verdict, freeze));
    }
  }
  return result;
}

function problemWith(draft: Draft, branch: string): string | null {
  try {
    const problem = draft.problems().get(branch);
    if (problem?.isNewerFormat) throw unreadableMetadata(branch, problem);
    if (!draft.exists(branch)) requireFreeName(draft, branch);
    return null;
  } catch (error) {
    if (error instanceof StitchError) return error.message;
    throw error;
  }
}

/** A tracked branch takes the remote's parent, unless `movedBy` says that the user has changed it and not yet submitted. */
async function place(
  draft: Draft,
  history: History,
  incoming: Incoming,
  verdict: Accepted,
  movedBy?: ShapeChoice,
): Promise<void> {
  const { branch, head } = incoming;
  const earlier = draft.isTracked(branch) ? draft.meta(branch) : null;
  if (verdict.action === 'updated') {
    pinChildren(draft, history, branch);
    takeRemoteVersion(draft, branch, head, pushRemoteOf(draft.project));
  } else if (verdict.action === 'created') draft.setHead(branch, head);
  else if (earlier && movedBy !== 'theirs') return;

  const parent =
    (movedBy === 'ours' ? null : incoming.parent) ??
    (earlier ? draft.parentOf(branch) : (likeliestParents(draft, history, branch)[0] as string));
  if (draft.descendantsOf(branch).includes(parent)) {
    throw new StitchError(
      'refused',
      `On the remote ${branch} stands on ${parent}, but here it is the other way round.`,
      {
        hints: ['keep your order with `st submit`, or `st untrack` both and get them again'],
      },
    );
  }
  const tip = draft.head(branch);
  // A version that is kept may have been restacked here.
  const held = [incoming.base, movedBy && earlier?.base].find((oid) => oid && history.isAncestor(oid, tip));
  const base = held ?? incoming.base ?? (await findBase(draft, history, branch, parent));
  draft.setMeta(branch, {
    ...(earlier ?? newMeta(parent, base)),
    parent,
    base,
    ...(movedBy && { pinned: tip }),
  });
}

/** Once the old tip is gone, only a child's base tells its own commits from those it inherited. */
function pinChildren(draft: Draft, history: History, branch: string): void {
  const tip = draft.head(branch);
  for (const child of draft.childrenOf(branch)) {
    const { base } = draft.meta(child);
    if (history.isAncestor(tip, draft.head(child)) && (base === null || history.isAncestor(base, tip)))
      draft.updateMeta(child, { base: tip });
  }
}

function link(
  draft: Draft,
  { branch, upstream, head, pullRequest, isForeign }: Incoming,
  verdict: Accepted,
  freeze: boolean,
): TakenBranch {
  if (upstream) draft.updateMeta(branch, namedOnRemote(branch, upstream.name));
  if (verdict.action !== 'kept' || verdict.isIncluded) draft.updateMeta(branch, { pushed: head });
  if (pullRequest) {
    adoptTickets(draft, new Map([[branch, pullRequest]]));
    adoptLocks(draft, new Map([[branch, pullRequest]]));
    draft.updateMeta(branch, { pr: linkTo(pullRequest) });
  }
  if (freeze || (isForeign && verdict.action === 'created')) draft.updateMeta(branch, { frozen: true });
  const { frozen, locked = false, ticket, pr } = draft.meta(branch);
  return {
    branch,
    parent: draft.parentOf(branch),
    head: draft.head(branch),
    action: verdict.action,
    frozen,
    locked,
    ticket,
    pr,
  };
}
