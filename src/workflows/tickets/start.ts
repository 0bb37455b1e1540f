import { AmbiguousError } from '../../core/errors.js';
import { listOf, shellWord } from '../../core/text.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { transact } from '../../engine/transact.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { requireWorkTree } from '../../git/repository.js';
import { TicketGraph } from '../../tickets/dependencies.js';
import { trackerOf } from '../../tickets/registry.js';
import { isFinished } from '../../tickets/states.js';
import { createIn, type Created } from '../commits/create-branch.js';
import { ticketMovedBy } from './backports.js';
import { updateTickets } from './deliver.js';
import { Outbox } from './outbox.js';
import { resolveTicket, type ResolvedTicket } from './resolve.js';
import { defaultHolder, unlessUnreadable, withTracker } from './trackers.js';

export interface StartInput {
  id: string;
  name?: string;
  parent?: string;
  /** Who claims it, where the tracker has claims. */
  holder?: string;
  /** Take it although someone else has claimed it. */
  force?: boolean;
  dryRun?: boolean;
}

/** `created` is false when the ticket had a branch already, which is switched to. */
export type Started = Created & { created: boolean };

/** Makes a branch for a ticket: on the branch of the ticket that it depends on, or else on trunk. */
export async function startTicket(project: Project, input: StartInput): Promise<Started> {
  requireWorkTree(project.repo);
  const ticket = await resolveTicket(project, input.id);
  return transact(
    project,
    { command: `ticket start ${shellWord(ticket.id)}`, dryRun: input.dryRun },
    async (operation) => {
      const stacks = await Stacks.read(project);
      const existing =
        input.name === undefined && input.parent === undefined
          ? branchesOf(stacks, [ticket.id]).at(-1)
          : undefined;
      const parent =
        existing === undefined
          ? (input.parent ?? (await parentFor(stacks, ticket)))
          : stacks.parentOf(existing);
      const status = ticket.detail && new Outbox(project).overlay()(ticket.id, ticket.detail.status);
      if (status && isFinished(status))
        project.host.reporter.warn(
          `${ticket.id} is ${status}, and stays so. \`st ticket status ${shellWord(ticket.id)} doing\` reopens it.`,
        );
      else await claim(operation, ticket, input);
      if (existing === undefined)
        return { ...(await createIn(operation, { name: input.name, parent }, ticket)), created: true };

      await operation.change((draft) => draft.checkout(existing));
      const tickets = await updateTickets(operation, [{ ticket: ticket.id, kind: 'move', to: 'doing' }]);
      const head = stacks.head(existing);
      return {
        branch: existing,
        parent,
        ticket: ticket.id,
        head,
        committed: false,
        restacked: [],
        tickets,
        operation: operation.id,
        created: false,
      };
    },
  );
}

function branchesOf(stacks: Stacks, ids: string[]): string[] {
  return stacks
    .all()
    .filter((name) => ids.includes(ticketMovedBy(stacks, name) ?? '') && !stacks.hasLanded(name));
}

async function parentFor(stacks: Stacks, { id, detail }: ResolvedTicket): Promise<string> {
  const { project } = stacks;
  if (!detail || detail.dependsOn.length === 0) return stacks.trunkForNewStack.name;
  const blockers = await unlessUnreadable(project, detail.dependsOn, async (tracker) =>
    new TicketGraph([...(await tracker.find(detail.dependsOn)).values()]).blockersOf(detail),
  );
  const unstarted = blockers.filter((blocker) => branchesOf(stacks, [blocker]).length === 0);
  if (unstarted.length > 0)
    project.host.reporter.warn(`${id} depends on ${listOf(unstarted)}, which has no branch here.`);

  const beneath = branchesOf(stacks, blockers);
  const choices = beneath.filter(
    (name) => !stacks.descendantsOf(name).some((above) => beneath.includes(above)),
  );
  if (choices.length <= 1) return choices[0] ?? stacks.trunkForNewStack.name;
  throw new AmbiguousError(`${id} depends on work in several stacks: ${choices.join(', ')}.`, choices, {
    hints: [`choose with \`st ticket start ${shellWord(id)} --parent <branch>\``],
  });
}

async function claim(
  operation: Operation,
  { id, detail }: ResolvedTicket,
  { holder, force }: StartInput,
): Promise<void> {
  const { project } = operation;
  if (!detail || !trackerOf(project).hasClaims) return;
  const request = { holder: holder ?? (await defaultHolder(project)), force };
  await withTracker(operation, async (tracker) => tracker.claim?.(id, request));
}
