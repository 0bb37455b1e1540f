import { argument, positiveInteger, record } from '../../../core/shape.js';
import type { EffectKind } from '../effect.js';

export interface Merge {
  number: number;
  branch: string;
}

/** Only ever witnessed: a queue or a push may be what merges a PR. */
export const prMerged: EffectKind<Merge> = {
  name: 'pr-merged',
  shape: record<Merge>({ number: positiveInteger, branch: argument }),
  invert: ({ number, branch }, { forgeKind }) => `${forgeKind.label(number)} (${branch}) stays merged`,
  // What was done to get it merged can no longer be taken back.
  supersedes: ({ number, branch }, earlier) =>
    earlier.kind === 'push' ? earlier.branch === branch : earlier.number === number,
};
