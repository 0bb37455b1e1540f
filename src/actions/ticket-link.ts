import { shellWord } from '../core/text.js';
import { requireTracked } from '../engine/graph/checks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import { ticketLink, type TicketView } from '../tickets/link.js';
import { resolveTicket } from '../workflows/tickets/resolve.js';

export interface Linked {
  ticket: TicketView | null;
  /** The branches whose ticket changed. */
  branches: string[];
  operation: string | null;
}

/** Sets the ticket of the branches in scope; a null id takes it away. */
export async function linkTicket(
  project: Project,
  input: { id: string | null; scope: Scope; dryRun?: boolean },
): Promise<Linked> {
  const id = input.id === null ? null : (await resolveTicket(project, input.id)).id;
  const command = id === null ? 'ticket unlink' : `ticket link ${shellWord(id)}`;
  return transact(project, { command, dryRun: input.dryRun }, async (operation) => {
    const branches = await operation.change((draft) => {
      if (input.scope.reach === 'only') requireTracked(draft, input.scope.branch, 'change the ticket of');
      const changed = branchesIn(draft, input.scope).filter((branch) => draft.meta(branch).ticket !== id);
      for (const branch of changed) draft.updateMeta(branch, { ticket: id });
      return changed;
    });
    return {
      ticket: id === null ? null : ticketLink(project.settings, id),
      branches,
      operation: operation.id,
    };
  });
}
