import { prLabel } from '../../forge/registry.js';
import type { Merged } from '../../workflows/landing/result.js';
import { listOf } from '../../core/text.js';
import { renderRestacked } from './restack.js';
import type { Style } from './style.js';
import { renderMovedTickets } from './tickets.js';

export function renderMerged(data: Merged, style: Style): string[] {
  const { trunk, method, merged, waiting, pushed, deleted, deletedOnRemote, restacked } = data;
  const landings = merged.flatMap(({ branch, number }) => {
    const what = `${number === null ? '' : `${style.magenta(prLabel({ number, url: null }))} `}${style.bold(branch)}`;
    const reasons = waiting.find((entry) => entry.number === number)?.reasons ?? [];
    return [
      style.done('Landed', reasons.length > 0 ? 'wait to land' : 'land', `${what} on ${trunk} (${method})`),
      ...reasons.map((reason) => style.yellow(`  not ready: ${reason}`)),
    ];
  });
  return [
    ...(merged.length > 0 ? landings : ['Everything up to there has been merged already.']),
    ...(pushed.length > 0 ? [style.done('Pushed', 'push', listOf(pushed))] : []),
    ...(deletedOnRemote.length > 0
      ? [style.done('Deleted', 'delete', `${listOf(deletedOnRemote)} on the remote`)]
      : []),
    ...(deleted.length > 0 ? [style.done('Deleted', 'delete', `${listOf(deleted)} here`)] : []),
    ...renderRestacked(restacked, style),
    ...renderMovedTickets(data.tickets, style),
  ];
}
