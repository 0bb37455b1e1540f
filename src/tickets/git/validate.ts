import { FileError } from '../../core/decode.js';
import { StitchError } from '../../core/errors.js';
import type { ObjectStore } from '../../git/object-store.js';
import { fieldAt } from '../front-matter.js';
import { isFinished, TICKET_STATES } from '../states.js';
import { PRIORITIES, type Ticket, type TicketProblem } from '../tracker.js';
import { LIST_FIELDS } from './format.js';
import { isUuid } from './id.js';
import { textsIn, timeOf } from './log.js';
import { readFolder, TICKETS_FOLDER, type Snapshot } from './snapshot.js';
import { NODE_TYPES, summaryOf, ticketPath, tryTicket, type StoredTicket } from './stored-ticket.js';
import { missingHeadings } from './ticket-file.js';

const REQUIRED = ['id', 'version', 'version_url', 'created_at'];
const CHOICES: Record<string, readonly string[]> = {
  status: TICKET_STATES.filter((state) => state !== 'review'),
  priority: PRIORITIES,
  'planning.node_type': Object.values(NODE_TYPES),
  resolution: ['completed', 'merged', 'dropped'],
};

/** Where the stored tickets depart from the format. */
export async function findProblems(
  store: ObjectStore,
  { folder, uuids }: Snapshot,
): Promise<TicketProblem[]> {
  const tickets = new Map(
    await Promise.all(uuids.map(async (uuid) => [uuid, await tryTicket(store, folder, uuid)] as const)),
  );
  const ofTickets = [...tickets].map(([uuid, stored]): TicketProblem[] => {
    if (!(stored instanceof StitchError)) {
      return [...fileProblems(stored), ...groupProblems(stored, tickets), ...stored.log.problems];
    }
    const { line, problem } =
      stored instanceof FileError ? stored.fault : { line: null, problem: stored.message };
    return [{ file: ticketPath(uuid), line, message: problem }];
  });
  const ofStrays = [...folder].map(async ([name, entry]): Promise<TicketProblem[]> => {
    if (isUuid(name) || !(await readFolder(store, entry)).has('ticket.md')) return [];
    const message = 'the folder is not named by a UUID in lower case, so its ticket is not listed.';
    return [{ file: `${TICKETS_FOLDER}/${name}`, line: null, message }];
  });
  return [...ofTickets, ...(await Promise.all(ofStrays))].flat();
}

/** An edit refuses all of these, but two sound edits can merge into one. */
function groupProblems(
  ticket: StoredTicket,
  tickets: Map<string, StoredTicket | StitchError>,
): TicketProblem[] {
  const summary = (uuid: string): Ticket | null => {
    const stored = tickets.get(uuid);
    return !stored || stored instanceof StitchError ? null : summaryOf(stored);
  };
  const above = new Set(summaryOf(ticket).groups);
  const faults = [...above]
    .filter((uuid) => !tickets.has(uuid) || summary(uuid)?.kind === 'work')
    .map((uuid) => `${uuid} is not a group or a milestone.`);
  for (const uuid of above) for (const next of summary(uuid)?.groups ?? []) above.add(next);
  if (above.has(ticket.uuid)) faults.push('its groups form a cycle.');
  const line = ticket.file.lines.get('planning.group_ids') ?? 1;
  return faults.map((message) => ({ file: ticketPath(ticket.uuid), line, message }));
}

function fileProblems({ uuid, file }: StoredTicket): TicketProblem[] {
  const problems: TicketProblem[] = [];
  const valueOf = (key: string): unknown => fieldAt(file.fields, key) ?? null;
  const report = (key: string, fault: string): void => {
    problems.push({ file: ticketPath(uuid), line: file.lines.get(key) ?? 1, message: `${key} ${fault}.` });
  };
  const check = (key: string, holds: boolean, fault: string): void => {
    if (valueOf(key) !== null && !holds) report(key, fault);
  };

  for (const key of REQUIRED) if (valueOf(key) === null) report(key, 'is missing');
  check('id', valueOf('id') === uuid, 'is not the name of its folder');
  check('created_at', !Number.isNaN(timeOf(valueOf('created_at'))), 'is not an ISO 8601 time');
  check('resolution', isFinished(file.state), 'is only for a ticket that is done or canceled');
  for (const [key, choices] of Object.entries(CHOICES)) {
    check(
      key,
      choices.some((choice) => choice === valueOf(key)),
      `must be one of ${choices.join(', ')}`,
    );
  }
  for (const key of LIST_FIELDS) {
    const value = valueOf(key);
    check(key, Array.isArray(value) && textsIn(value).length === value.length, 'must be a list of text');
  }
  for (const heading of missingHeadings(file.body)) {
    problems.push({
      file: ticketPath(uuid),
      line: file.bodyLine,
      message: `the heading "${heading}" is missing.`,
    });
  }
  return problems;
}
