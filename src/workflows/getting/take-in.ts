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
  const judged: [Incoming, CopyDecision][] = [];
  for (const each of incoming.branches) judged.push([each, await copies.judge(each)]);
  for (const [name, tip] of incoming.foundations) {
    if (draft.exists(name)) continue;
    requireFreeName(draft, name);
    draft.setHead(name, tip);
  }

  const result: TakenIn = { branches: [], skipped: [] };
  for (const [each, verdict] of judged) {
    const { branch, parent } = each;
    const isParentSkipped = result.skipped.some((other) => other.branch === parent);
    const reason = isParentSkipped ? `${branch} stands on ${parent}.` : problemWith(draft, branch);
    if (verdict.action === 'refused') result.skipped.push({ branch, reason: `${verdict.reason}.` });
    else if (reason !== null) result.skipped.push({ branch, reason });
    else {
      await place(draft, copies.history, each, verdict);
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

/** A tracked branch that does not move keeps its place: the user may have changed that and not yet submitted. */
async function place(draft: Draft, history: History, incoming: Incoming, verdict: Accepted): Promise<void> {
  const { branch, head } = incoming;
  const earlier = draft.isTracked(branch) ? draft.meta(branch) : null;
  if (verdict.action === 'updated') {
    pinChildren(draft, history, branch);
    takeRemoteVersion(draft, branch, head, pushRemoteOf(draft.project));
  } else if (verdict.action === 'created') draft.setHead(branch, head);
  else if (earlier) return;

  const parent =
    incoming.parent ??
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
  const base = incoming.base ?? (await findBase(draft, history, branch, parent));
  draft.setMeta(branch, { ...(earlier ?? newMeta(parent, base)), parent, base });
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
    draft.updateMeta(branch, { pr: linkTo(pullRequest) });
  }
  if (freeze || (isForeign && verdict.action === 'created')) draft.updateMeta(branch, { frozen: true });
  const { frozen, ticket, pr } = draft.meta(branch);
  return {
    branch,
    parent: draft.parentOf(branch),
    head: draft.head(branch),
    action: verdict.action,
    frozen,
    ticket,
    pr,
  };
}
