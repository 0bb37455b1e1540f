// The tickets that commit messages and PRs name.
import type { Settings } from '../../config/settings.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { idPattern } from '../../tickets/infer.js';
import { isTicketId } from '../../tickets/link.js';

/** The id that Stitch puts in brackets before a title, and any other of a known project. */
export function ticketsIn({ tickets }: Settings, text: string): string[] {
  const bracketed = [...text.matchAll(/^\[([A-Z][A-Z\d]*-\d+|#\d+)\] /gm)].map(([, id = '']) => id);
  const known = [...text.matchAll(idPattern(tickets.keys))].map(([id]) =>
    /^t-[\da-f]{6,}$/i.test(id) ? `T-${id.slice(2).toLowerCase()}` : id.toUpperCase(),
  );
  return [...new Set([...bracketed, ...known])];
}

export function ticketOfPullRequest(settings: Settings, { title, body }: PullRequest): string | null {
  const marked = readMarkerIfKnown(body)?.ticket;
  return isTicketId(marked) ? marked : (ticketsIn(settings, title)[0] ?? null);
}
