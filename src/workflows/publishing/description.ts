import type { Settings } from '../../config/settings.js';
import type { ForgeKind } from '../../forge/kind.js';
import { withoutMarkers, type Marker } from '../../forge/marker.js';
import { bodyOf, subjectOf, type Commit } from '../../git/commit.js';
import { isTicketId, ticketLink } from '../../tickets/link.js';

/** Puts `[ticket]` in front, in place of `former`'s, unless the title names the ticket already. */
export function titleWithTicket(
  { limits }: ForgeKind,
  title: string,
  ticket: string | null,
  former: string | null = null,
): string {
  const bare = former !== null && title.startsWith(`[${former}] `) ? title.slice(former.length + 3) : title;
  const isNamed = ticket === null || bare.split(/[\s[\]():,]+/).includes(ticket);
  return truncate(isNamed ? bare : `[${ticket}] ${bare}`, limits.title);
}

/** `commits` are oldest first. The first names the branch's purpose; later ones tend to be fix-ups. */
export function describeCommits(branch: string, commits: Commit[]): { title: string; body: string } {
  const [first] = commits;
  const title = (first && subjectOf(first)) || branch;
  if (first && commits.length === 1) return { title, body: bodyOf(first) };
  const items = commits.map((commit) => {
    const details = bodyOf(commit).replace(/^(?=.)/gm, '  ');
    return `- ${subjectOf(commit)}${details && `\n\n${details}\n`}`;
  });
  return { title, body: items.join('\n').trimEnd() };
}

export function composeBody({ limits, asKept }: ForgeKind, ...parts: string[]): string {
  const text = parts.filter((part) => part.trim() !== '').join('\n\n');
  return truncate(withoutMarkers(asKept?.(text) ?? text), limits.body);
}

/** What readers see of the marked block: what it copies, the ticket, and `links` to the stack if they belong there. */
export function blockText(settings: Settings, marker: Marker, links: string): string {
  const where = settings.submit.stackLinks;
  const ticket = isTicketId(marker.ticket) ? ticketLink(settings, marker.ticket) : null;
  const ticketLine = ticket ? `Ticket: ${ticket.url ? `[${ticket.id}](<${ticket.url}>)` : ticket.id}` : '';
  const backportLine = marker.backportOf ? `Backport of ${asText(marker.backportOf)}` : '';
  return [backportLine, ticketLine, where === 'body' || where === 'both' ? links : '']
    .filter(Boolean)
    .join('\n\n');
}

/** A PR's label or a commit's id is left for the forge to link. A branch's name could be read as markup. */
function asText(source: string): string {
  return /^([^\w\s@<`]\d+|[\da-f]+)$/.test(source) ? source : `\`${source.replace(/[`<>]/g, '')}\``;
}

function truncate(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
