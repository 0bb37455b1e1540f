import type { MergeOutcome } from '../../../forge/forge.js';
import type { EffectKind, RecordedWrite } from '../effect.js';
import { prMerged, type Merge } from './pr-merged.js';

/** Stands until the PR is seen to be merged, or the forge refuses. */
export const prMergeRequested: EffectKind<Merge> = {
  name: 'pr-merge-requested',
  shape: prMerged.shape,
  invert: ({ number, branch }, { forgeKind }) =>
    `${forgeKind.label(number)} (${branch}) was sent to be merged, and may have been`,
};

type Answer = MergeOutcome | 'queued';

/** `send` takes whichever route the PR needs. */
export function merging(send: () => Promise<Answer>): RecordedWrite<Merge, Answer> {
  return {
    ...prMergeRequested,
    apply: send,
    confirm: (merge, answer) => (answer === 'queued' || answer.merged ? merge : null),
  };
}
