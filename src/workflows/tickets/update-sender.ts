import { StitchError } from '../../core/errors.js';
import { prLabel } from '../../forge/registry.js';
import { foldName, isForward } from '../../tickets/states.js';
import type { Ticket, TicketDetail, Tracker } from '../../tickets/tracker.js';
import type { Update } from './outbox.js';

export interface StatusChange {
  before: Ticket;
  after: Ticket;
}

/** Each update looks before it writes, so one that is sent again after an unclear answer changes nothing twice. */
export class UpdateSender {
  /** One look at a ticket tells, for all the PRs of a stack, that there is nothing to send. */
  private readonly seen = new Map<string, TicketDetail>();

  constructor(private readonly tracker: Tracker) {}

  /** `isRetry`: an earlier command may have sent a part of it. */
  async send(update: Update, isRetry = false): Promise<StatusChange | null> {
    const { tracker, seen } = this;
    const { ticket: id } = update;
    if (update.kind === 'link') {
      const detail = seen.get(id) ?? (await tracker.show(id));
      seen.set(id, detail);
      if (!detail.pullRequests.includes(update.pullRequest.url))
        await tracker.linkPullRequest(id, { ...update.pullRequest, label: prLabel(update.pullRequest) });
      return null;
    }
    const earlier = seen.get(id);
    if (earlier && update.kind === 'move' && !isForward(earlier.status, update.to)) return null;
    // A write is decided on a fresh look.
    seen.delete(id);
    const before = (await tracker.find([id])).get(id);
    if (!before) throw new StitchError('invalid', 'The tracker has no such ticket.');
    if (foldName(update.to) === foldName(update.kind === 'move' ? before.status : before.statusName)) {
      // A move of several writes reads as made before its last one.
      if (isRetry) await tracker.setStatus(id, before.statusName);
      return null;
    }
    if (update.kind === 'move' && !isForward(before.status, update.to)) return null;
    if (update.kind === 'restore' && foldName(before.statusName) !== foldName(update.from))
      throw new StitchError('invalid', `It has been moved to ${before.statusName} since.`);
    const after = await tracker.setStatus(id, update.to);
    return after.statusName === before.statusName && after.status === before.status
      ? null
      : { before, after };
  }
}
