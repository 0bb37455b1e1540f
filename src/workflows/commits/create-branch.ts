import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { requireBranch, requireFreeName, requireInStack } from '../../engine/graph/checks.js';
import { addTrunkHint } from '../../engine/graph/further-trunks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { newMeta } from '../../engine/graph/metadata.js';
import { ensure, rewritable } from '../../engine/graph/preconditions.js';
import type { Restacked } from '../../engine/restack/plan.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { hasChangesToCommit } from '../../git/staging.js';
import { updateTickets, type MovedTicket } from '../tickets/deliver.js';
import { withoutOtherTickets } from '../tickets/mentions.js';
import type { ResolvedTicket } from '../tickets/resolve.js';
import { generateBranchName } from './branch-name.js';

export interface CreateInput {
  name?: string;
  message?: string;
  all?: boolean;
  parent?: string;
  /** Left out, the parent's ticket is inherited. Null means none. */
  ticket?: string | null;
  /** The parent's other children move onto the new branch. */
  insert?: boolean;
  noVerify?: boolean;
  dryRun?: boolean;
}

export interface Created {
  branch: string;
  parent: string;
  ticket: string | null;
  head: string;
  committed: boolean;
  tickets: MovedTicket[];
  restacked: Restacked[];
  operation: string | null;
}

/** For a branch that others share, the hint is never to track it. */
async function requireParent(draft: Draft, name: string | undefined): Promise<string> {
  const parent = requireBranch(draft, name);
  if (!draft.isTrunk(parent) && !draft.hasRecord(parent) && !draft.problems().has(parent)) {
    const { findSharing, looksLikeTrunk } = await import('../../engine/graph/shared-branch.js');
    const sharing = await findSharing(draft, parent);
    if (sharing) {
      const getHint = `if it is a colleague's work, take it with \`st get ${shellWord(parent)} --freeze\``;
      throw new StitchError(
        'not_tracked',
        `${parent} is not tracked. ${looksLikeTrunk('It', sharing.reason)}`,
        {
          hints: [addTrunkHint(parent), ...(sharing.isPlain ? [] : [getHint])],
          details: { branch: parent },
        },
      );
    }
  }
  return requireInStack(draft, parent);
}

/** `chosen` is undefined when the parent's ticket is to be inherited. */
export async function createIn(
  operation: Operation,
  input: Omit<CreateInput, 'ticket'>,
  chosen: ResolvedTicket | null | undefined,
): Promise<Created> {
  const { repo, dryRun } = operation;
  const { message = null, all = false, noVerify = false } = input;
  const wantsCommit = message !== null || all;
  // Asked while the branch is being made, as it reads the whole index.
  const hasChanges = Promise.resolve(wantsCommit && hasChangesToCommit(repo, all));
  hasChanges.catch(() => undefined);
  const made = await operation.change(async (draft) => {
    const parent = await requireParent(draft, input.parent);
    const inherited = draft.isTracked(parent) ? draft.meta(parent).ticket : null;
    const ticket = chosen === undefined ? inherited : (chosen?.id ?? null);
    const branch = input.name ?? (await nameFor(draft, message, chosen, ticket));
    requireFreeName(draft, branch);
    if (input.insert) await ensure(draft, draft.childrenOf(parent), rewritable);
    if (operation.receipt.command === 'create') operation.receipt.command += ` ${shellWord(branch)}`;

    await releaseName(draft, branch);
    const head = draft.head(parent);
    // The answer is about the commit that HEAD is on now, and with `all` it may be a refusal.
    if (all || head !== draft.here?.oid) await hasChanges;
    draft.setHead(branch, head);
    draft.setMeta(branch, newMeta(parent, head, ticket));
    draft.checkout(branch);
    return { branch, parent, ticket, head };
  });
  const committed = await hasChanges;
  if (wantsCommit && !committed) {
    repo.host.reporter.warn(
      `Nothing ${all ? 'has changed' : 'is staged'}, so ${made.branch} has no commit yet.`,
    );
  }
  if (committed && !dryRun) {
    const request = { message, all, amend: false, edit: false, noVerify, allowEmpty: false };
    made.head = await operation.commit({ branch: made.branch, before: made.head }, request);
  }
  // A ticket that is only inherited has been started already, so a plain create stays off the network.
  const tickets = chosen
    ? await updateTickets(operation, [{ ticket: chosen.id, kind: 'move', to: 'doing' }])
    : [];
  const restacked = input.insert ? await moveSiblingsOnto(operation, made.branch) : [];
  return { ...made, committed, tickets, restacked, operation: operation.id };
}

async function moveSiblingsOnto(operation: Operation, branch: string): Promise<Restacked[]> {
  const { reparent, reshapeIn } = await import('../reshape/reshape.js');
  const { restacked } = await reshapeIn(operation, async (draft) => {
    const siblings = draft.childrenOf(draft.parentOf(branch)).filter((name) => name !== branch);
    await reparent(draft, new Map(siblings.map((name) => [name, branch])));
    return siblings;
  });
  return restacked;
}

function nameFor(
  draft: Draft,
  message: string | null,
  chosen: ResolvedTicket | null | undefined,
  ticket: string | null,
): Promise<string> | string {
  const suggested = message === null ? chosen?.detail?.suggestedBranch : null;
  if (suggested && branchNameProblem(suggested) === null && !draft.exists(suggested)) return suggested;
  const words = withoutOtherTickets(draft, ticket, message ?? chosen?.detail?.title ?? '');
  // An inherited ticket alone does not say what the branch is for.
  return generateBranchName(draft, words, message === null && !chosen ? null : ticket);
}

/** Branches that stood on a deleted branch of this name must not end up on the new one. */
async function releaseName(draft: Draft, name: string): Promise<void> {
  if (!draft.hasRecord(name) && !draft.all().some((branch) => draft.meta(branch).parent === name)) return;
  const { adoptOrphanedChildren } = await import('../../engine/restack/orphans.js');
  await adoptOrphanedChildren(draft, draft.all());
}
