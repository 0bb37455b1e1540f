import { StitchError } from '../../core/errors.js';
import { listOf, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarker, readMarkerIfKnown } from '../../forge/marker.js';
import { isTicketId } from '../../tickets/link.js';
import { isProtected, NOTHING_PUSHED } from './protected.js';

/** A clone that meets a PR for the first time takes its ticket: having none there is not an unlink. */
export function adoptTickets(draft: Draft, open: Map<string, PullRequest>): void {
  for (const [branch, { body }] of open) {
    if (!draft.isTracked(branch)) continue;
    const { ticket, pr } = draft.meta(branch);
    const marked = ticket === null && pr === null ? readMarker(body)?.ticket : null;
    const backportOf = pr === null ? readMarkerIfKnown(body)?.backportOf : undefined;
    if (backportOf) draft.updateMeta(branch, { backportOf });
    if (isTicketId(marked)) draft.updateMeta(branch, { ticket: marked });
  }
}

/** Enforces `tickets.required` on the branches that have work to send. */
export function requireTickets(draft: Draft, branches: string[]): void {
  if (!draft.project.settings.tickets.required) return;
  const lacking = draft.ordered(branches).filter((branch) => {
    const { ticket, base } = draft.meta(branch);
    return ticket === null && base !== draft.head(branch) && !isProtected(draft, branch);
  });
  const [first] = lacking;
  if (first === undefined) return;
  throw new StitchError(
    'refused',
    `tickets.required is set, and no ticket is linked to ${listOf(lacking)}.`,
    {
      outcome: NOTHING_PUSHED,
      hints: [`link one with \`st ticket link <id> --branch ${shellWord(first)}\``],
      details: { branches: lacking },
    },
  );
}
