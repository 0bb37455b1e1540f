// The tickets that commit messages and PRs name.
import type { Settings } from '../../config/settings.js';
import { StitchError } from '../../core/errors.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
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
  const marked = markedTicket(body);
  return isTicketId(marked) ? marked : (ticketsIn(settings, title)[0] ?? null);
}

/** A block from a later release is no reason to give no report: the title names the ticket too. */
function markedTicket(body: string): string | null {
  try {
    return readMarker(body)?.ticket ?? null;
  } catch (error) {
    if (error instanceof StitchError) return null;
    throw error;
  }
}
