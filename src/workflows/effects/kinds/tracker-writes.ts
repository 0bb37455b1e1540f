import type { Operation } from '../../../engine/transaction/operation.js';
import { stateNamed } from '../../../tickets/states.js';
import type { Ticket, Tracker } from '../../../tickets/tracker.js';
import { perform } from '../perform.js';

/** A tracker on the network, each of whose writes is performed or previewed. Only moves are recorded, by their callers. */
export function performingWrites(operation: Operation, tracker: Tracker): Tracker {
  const names = operation.project.settings.ticketStates;
  const write = <T>(apply: () => Promise<T>, preview: () => Promise<T>): Promise<T> =>
    perform<object, T>({ operation }, { apply, preview }, {}) as Promise<T>;
  const unchanged = (id: string) => async (): Promise<void> => void (await tracker.show(id));
  const moved = async (id: string, name: string): Promise<Ticket> => {
    const ticket = await tracker.show(id);
    const status = stateNamed(name, names) ?? ticket.status;
    return { ...ticket, status, statusName: names[status] ?? name };
  };
  return {
    parseId: (text) => tracker.parseId(text),
    list: (query) => tracker.list(query),
    find: (ids) => tracker.find(ids),
    show: (id) => tracker.show(id),
    create: (fields) =>
      write(
        () => tracker.create(fields),
        async () => ({ ...UNNUMBERED, ...fields }),
      ),
    edit: (id, fields) =>
      write(
        () => tracker.edit(id, fields),
        async () => ({ ...(await tracker.show(id)), ...fields }),
      ),
    setStatus: (id, name) =>
      write(
        () => tracker.setStatus(id, name),
        () => moved(id, name),
      ),
    comment: (id, body) => write(() => tracker.comment(id, body), unchanged(id)),
    linkPullRequest: (id, link) => write(() => tracker.linkPullRequest(id, link), unchanged(id)),
  };
}

const UNNUMBERED: Ticket = {
  id: 'new',
  title: '',
  status: 'todo',
  statusName: 'todo',
  url: null,
  kind: 'work',
  priority: null,
  labels: [],
  assignee: null,
  dependsOn: [],
  groups: [],
  claim: null,
  createdAt: null,
};
