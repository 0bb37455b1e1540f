import type { PullRequestLink } from '../../core/pull-request-link.js';
import type { Scope } from '../../engine/graph/scope.js';
import { Stacks } from '../../engine/graph/stacks.js';
import { readStandings, type Standing } from '../../engine/graph/standings.js';
import type { Trunk } from '../../engine/graph/trunk.js';
import type { TicketView } from '../../tickets/link.js';
import { viewTickets } from '../tickets/known.js';
import { lastKnownStatuses, type StatusSummary } from './pull-request-status.js';

export interface BranchView extends Standing {
  name: string;
  parent: string;
  /** The trunk of its stack. */
  trunk: string;
  children: string[];
  head: string;
  frozen: boolean;
  /** As its PR said at the last sync, submit or get. */
  locked: boolean;
  /** It has landed, and waits to be deleted. */
  landed: boolean;
  worktree: string | null;
  ticket: TicketView | null;
  pr: (PullRequestLink & StatusSummary) | null;
}

export interface StacksView<Branch = BranchView> {
  /** The default one. */
  trunk: string;
  /** Those in scope. Of the trunks that only a glob names, just the ones that are local or have a stack. */
  trunks: string[];
  current: string | null;
  /** Parents before children. */
  branches: Branch[];
}

/** Short of `all`, a scope shows only the trunk that it stands on. */
export function viewTrunks(stacks: Stacks, { reach, branch }: Scope): Omit<StacksView, 'branches'> {
  const { current, project } = stacks;
  const isShown = ({ name }: Trunk): boolean =>
    stacks.exists(name) || stacks.childrenOf(name).length > 0 || project.settings.trunks.includes(name);
  const shown =
    reach === 'all'
      ? [stacks.defaultTrunk, ...stacks.trunks.slice(1).filter(isShown)]
      : [stacks.trunkOf(branch ?? current)];
  return { trunk: stacks.defaultTrunk.name, trunks: shown.map(({ name }) => name), current };
}

export async function viewBranches(stacks: Stacks, names: string[]): Promise<BranchView[]> {
  const statusOf = lastKnownStatuses(stacks.project.repo);
  const ticketView = await viewTickets(
    stacks,
    names.flatMap((name) => stacks.meta(name).ticket ?? []),
  );
  return [...(await readStandings(stacks, names))].map(([name, standing]) => {
    const { frozen, locked = false, ticket, pr } = stacks.meta(name);
    return {
      name,
      parent: stacks.parentOf(name),
      trunk: stacks.trunkOf(name).name,
      children: stacks.childrenOf(name),
      head: stacks.head(name),
      ...standing,
      needsRestack: standing.needsRestack && !stacks.hasLanded(name),
      frozen,
      locked,
      landed: stacks.hasLanded(name),
      worktree: stacks.snapshot.checkedOutIn.get(name) ?? null,
      ticket: ticket === null ? null : ticketView(ticket),
      pr: pr && { ...pr, ...statusOf(pr.number, stacks.head(name)) },
    };
  });
}
