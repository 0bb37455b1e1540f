import { StitchError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { record, text, type Shape } from '../../core/shape.js';
import type { Claim } from '../tracker.js';
import { actorType, timeOf, type LogEntry, type LogEvent } from './log.js';

const MOST_MINUTES = 366 * 24 * 60;

const isClaim: Shape<JsonObject & Record<'claim_id' | 'holder_id', string>> = record({
  claim_id: text,
  holder_id: text,
});

export interface HeldClaim extends Claim {
  id: string;
}

/**
 * The claim that the log ends with, expired or not. One that was taken in another clone while an
 * earlier one still held does not count, unless it was forced.
 */
export function lastClaim(entries: LogEntry[]): HeldClaim | null {
  let held = null as HeldClaim | null;
  for (const { data, time } of entries) {
    if (data.event_type !== 'claim' || !isClaim(data.claim)) continue;
    const { action, claim_id: id, holder_id: holder, expires_at } = data.claim;
    const expires = timeOf(expires_at);
    if (action === 'release') {
      if (held?.holder === holder || held?.id === id) held = null;
    } else if (!Number.isNaN(expires)) {
      const rival = unexpired(held, time);
      if (action === 'override' || !rival || rival.holder === holder) {
        held = { id, holder, expiresAt: new Date(expires).toISOString() };
      }
    }
  }
  return held;
}

export function unexpired<T extends Claim>(claim: T | null, now = Date.now()): T | null {
  return claim && Date.parse(claim.expiresAt) > now ? claim : null;
}

/** Null when there is nothing to release. */
export function claimEvent(
  key: string,
  entries: LogEntry[],
  { holder, minutes, force }: { holder: string; minutes: number; force?: boolean },
  newId: string,
): LogEvent | null {
  if (holder.trim() === '') throw new StitchError('invalid', 'A claim needs the name of its holder.');
  if (!Number.isInteger(minutes) || minutes < 0 || minutes > MOST_MINUTES) {
    throw new StitchError('invalid', `A claim cannot last ${minutes} minutes.`, {
      hints: [`give a whole number from 1 to ${MOST_MINUTES}`],
    });
  }
  const held = unexpired(lastClaim(entries));
  if (held && held.holder !== holder && !force) {
    throw new StitchError('refused', `${key} is claimed by ${held.holder} until ${held.expiresAt}.`, {
      outcome: 'The claim is unchanged.',
      hints: ['take another ticket, or overrule the claim with --force'],
      details: { holder: held.holder, expiresAt: held.expiresAt },
    });
  }
  const who = { holder_id: holder, holder_type: actorType(holder) };
  if (minutes === 0) {
    if (!held) return null;
    const claim = { action: 'release', claim_id: held.id, ...who };
    return { event_type: 'claim', summary: `Released the claim of ${held.holder}`, claim };
  }
  const action = !held ? 'acquire' : held.holder === holder ? 'renew' : 'override';
  const claim = {
    action,
    claim_id: action === 'renew' ? held?.id : newId,
    ...who,
    ttl_minutes: minutes,
    expires_at: new Date(Date.now() + minutes * 60_000).toISOString(),
    supersedes_claim_id: action === 'override' ? held?.id : null,
  };
  return { event_type: 'claim', summary: `Claimed by ${holder}`, claim };
}
