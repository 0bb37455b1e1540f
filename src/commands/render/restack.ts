import { shortId } from '../../core/text.js';
import type { Restacked } from '../../engine/restack/plan.js';
import type { Style } from './style.js';

export function renderRestacked(restacked: Restacked[], style: Style): string[] {
  return restacked.flatMap(({ branch, parent, dropped }) => [
    style.done('Restacked', 'restack', `${style.bold(branch)} onto ${parent}`),
    ...dropped.map(({ oid, subject }) => `  dropped ${shortId(oid)} ${subject}: it became empty`),
  ]);
}
