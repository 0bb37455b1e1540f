import { isTicketId } from '../link.js';
import { isFinished } from '../states.js';
import type { InFiles, Ticket, TicketProblem, Tracker } from '../tracker.js';
import { descriptionOf } from './body.js';
import { problemOf, readCatalog, type Catalog } from './catalog.js';
import { PULL_REQUEST_PREFIX, readDiscussion } from './comments.js';
import { detectStore } from './detect.js';
import type { StoredTicket } from './reader.js';
import { planComment, planCreate, planEdit, planStatus, type Plan, type Writing } from './writer.js';

/** The tickets that a repository already keeps as files, in whichever layout it has. */
export async function openFilesTracker({ root, settings, host, author, save }: InFiles): Promise<Tracker> {
  const store = await detectStore(root, settings);
  const { layout, folder } = store;
  let latest = await readCatalog(store);
  const reread = async (): Promise<Catalog> => (latest = await readCatalog(store, latest));

  const warned = new Set<string>();
  const warn = (problems: TicketProblem[]): void => {
    for (const { file, line, message } of problems) {
      const warning = `${file}, line ${line}: ${message}`.replace(/\p{C}/gu, '?');
      if (!warned.has(warning)) host.reporter.warn(warning);
      warned.add(warning);
    }
  };
  const bodyOf = ({ content, title }: StoredTicket): string => descriptionOf(layout, content.body, title);

  async function write(id: string | null, plan: (writing: Writing) => Promise<Plan>): Promise<Ticket> {
    const catalog = await reread();
    const now = id === null ? creationTime(catalog) : new Date();
    const { ticket, changes } = await plan({ store, catalog, author: author.replace(/\s+/g, ' '), now });
    folder.check(changes);
    await save(changes.map((change) => folder.fromRoot(change)));
    latest = catalog.with(id === null ? null : catalog.require(id), ticket);
    return latest.view(ticket);
  }

  return {
    parseId(text) {
      const id = text.trim().replace(/^#/, '');
      if (!isTicketId(id)) return null;
      const [ticket, ...others] = latest.matches(id);
      if (ticket) return others.length === 0 ? latest.idOf(ticket) : id;
      return layout.ids.pattern.test(id) ? id : null;
    },

    async list({ finished, search }) {
      const catalog = await reread();
      warn(catalog.problems());
      const words = search?.toLowerCase().split(/\s+/) ?? [];
      return catalog.tickets
        .filter((ticket) => {
          const text = search ? `${ticket.title}\n${bodyOf(ticket)}`.toLowerCase() : '';
          return words.every((word) => text.includes(word));
        })
        .map((ticket) => catalog.view(ticket))
        .filter(({ status }) => finished || !isFinished(status));
    },

    async find(ids) {
      const catalog = await reread();
      const found = new Map<string, Ticket>();
      for (const id of ids) {
        const [ticket, ...others] = catalog.matches(id);
        warn(ticket ? catalog.problemsOf(ticket) : catalog.unreadable.map(({ error }) => problemOf(error)));
        if (ticket && others.length === 0) found.set(id, catalog.view(ticket));
      }
      return found;
    },

    async show(id) {
      const catalog = await reread();
      const ticket = catalog.require(id);
      const { problems, ...discussion } = readDiscussion(store, ticket);
      warn([...ticket.problems, ...problems]);
      return { ...catalog.view(ticket), ...discussion, body: bodyOf(ticket), suggestedBranch: null };
    },

    create: (fields) => write(null, (writing) => planCreate(writing, fields)),
    edit: (id, fields) => write(id, (writing) => planEdit(writing, writing.catalog.require(id), fields)),
    setStatus: (id, status) =>
      write(id, (writing) => planStatus(writing, writing.catalog.require(id), status)),

    async comment(id, body) {
      await write(id, (writing) => planComment(writing, writing.catalog.require(id), body));
    },

    async linkPullRequest(id, { url }) {
      await write(id, async (writing) => {
        const ticket = writing.catalog.require(id);
        if (readDiscussion(store, ticket).pullRequests.includes(url)) return { ticket, changes: [] };
        return planComment(writing, ticket, PULL_REQUEST_PREFIX + url, url);
      });
    },

    async validate() {
      const catalog = await reread();
      return [
        ...catalog.problems(),
        ...catalog.tickets.flatMap((ticket) => readDiscussion(store, ticket).problems),
      ];
    },
  };
}

/** Random ids give no order, so tickets made in the same millisecond are set one apart. */
function creationTime({ tickets }: Catalog): Date {
  const now = Date.now();
  const lead = Date.parse(tickets.at(-1)?.createdAt ?? '') - now;
  return new Date(lead >= 0 && lead < 1000 ? now + lead + 1 : now);
}
