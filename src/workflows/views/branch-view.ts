import type { PullRequestLink } from '../../core/pull-request-link.js';
import { Stacks } from '../../engine/graph/stacks.js';
import { readStandings, type Standing } from '../../engine/graph/standings.js';
import type { TicketView } from '../../tickets/link.js';
import { viewTickets } from '../tickets/known.js';
import { lastKnownStatuses, type StatusSummary } from './pull-request-status.js';

export interface BranchView extends Standing {
  name: string;
  parent: string;
  children: string[];
  head: string;
  frozen: boolean;
  /** It has landed, and waits to be deleted. */
  landed: boolean;
  worktree: string | null;
  ticket: TicketView | null;
  pr: (PullRequestLink & StatusSummary) | null;
}

export interface StacksView<Branch = BranchView> {
  trunk: string;
  current: string | null;
  /** Parents before children. */
  branches: Branch[];
}

export async function viewBranches(stacks: Stacks, names: string[]): Promise<BranchView[]> {
  const statusOf = lastKnownStatuses(stacks.project.repo);
  const ticketView = await viewTickets(
    stacks,
    names.flatMap((name) => stacks.meta(name).ticket ?? []),
  );
  return [...(await readStandings(stacks, names))].map(([name, standing]) => {
    const { frozen, ticket, pr } = stacks.meta(name);
    return {
      name,
      parent: stacks.parentOf(name),
      children: stacks.childrenOf(name),
      head: stacks.head(name),
      ...standing,
      needsRestack: standing.needsRestack && !stacks.hasLanded(name),
      frozen,
      landed: stacks.hasLanded(name),
      worktree: stacks.snapshot.checkedOutIn.get(name) ?? null,
      ticket: ticket === null ? null : ticketView(ticket),
      pr: pr && { ...pr, ...statusOf(pr.number, stacks.head(name)) },
    };
  });
}
