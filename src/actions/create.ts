import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import { requireWorkTree } from '../git/repository.js';
import { requireMessage } from '../workflows/commits/commit-checks.js';
import { createIn, type Created, type CreateInput } from '../workflows/commits/create-branch.js';
import { resolveTicket } from '../workflows/tickets/resolve.js';

/** Starts a branch on the current one and switches to it. With a message, it commits what is staged. */
export async function createBranch(project: Project, input: CreateInput): Promise<Created> {
  requireWorkTree(project.repo);
  if (input.message !== undefined || input.all) requireMessage(project, input.message ?? null);
  const chosen = typeof input.ticket === 'string' ? await resolveTicket(project, input.ticket) : input.ticket;
  return transact(project, { command: 'create', dryRun: input.dryRun }, (operation) =>
    createIn(operation, input, chosen),
  );
}
