import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { readCache, writeCache } from '../../core/cache.js';
import type { Project } from '../../engine/project.js';
import type { Ticket } from '../../tickets/tracker.js';

const CACHE_VERSION = 1;

type Summary = Pick<Ticket, 'title' | 'status' | 'url'>;

interface Known {
  /** The provider and, for the built-in one, its commit. */
  source: string;
  /** Null: the tracker has no such ticket. */
  tickets: [id: string, Summary | null][];
}

function pathIn({ repo }: Project): string {
  return join(repo.stateDir, 'cache', 'tickets.json');
}

export function readKnown(project: Project, source: string): Map<string, Summary | null> {
  const known = readCache<Known>(pathIn(project), CACHE_VERSION);
  return new Map(known?.source === source ? known.tickets : []);
}

export function storeKnown(
  project: Project,
  source: string,
  tickets: Iterable<[string, Ticket | null]>,
): Map<string, Summary | null> {
  const known = readKnown(project, source);
  for (const [id, ticket] of tickets)
    known.set(id, ticket && { title: ticket.title, status: ticket.status, url: ticket.url });
  writeCache(pathIn(project), CACHE_VERSION, { source, tickets: [...known] });
  return known;
}

export function forgetKnownTickets(project: Project): void {
  rmSync(pathIn(project), { force: true });
}
