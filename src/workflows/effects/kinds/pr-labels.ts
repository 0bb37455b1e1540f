import { arrayOf, flag, positiveInteger, record, text } from '../../../core/shape.js';
import { listOf } from '../../../core/text.js';
import { planned, type ReversibleKind } from '../effect.js';
import { forgeOf, observePullRequest, withNames } from '../pull-request.js';

interface LabelChange {
  number: number;
  labels: string[];
  adds: boolean;
}

/** Forges take `Bug` and `bug` for one label. */
export function hasLabel(labels: string[], label: string): boolean {
  return labels.some((other) => other.toLowerCase() === label.toLowerCase());
}

export const prLabels: ReversibleKind<LabelChange> = {
  name: 'pr-labels',
  shape: record<LabelChange>({ number: positiveInteger, labels: arrayOf(text), adds: flag }),
  describe: ({ number, labels, adds }, { forgeKind }) =>
    adds
      ? `label ${forgeKind.label(number)} ${listOf(labels)}`
      : `take ${listOf(labels)} off ${forgeKind.label(number)}`,
  invert: (change) => planned(prLabels, { ...change, adds: !change.adds }),
  observe: (context, change) =>
    observePullRequest(context, change.number, (now) => {
      const labels = change.labels.filter((label) => hasLabel(now.labels, label) !== change.adds);
      return labels.length > 0 ? { ...change, labels } : null;
    }),
  apply: (context, { number, labels, adds }) =>
    adds
      ? withNames(forgeOf(context).addLabels(number, labels), 'labels')
      : forgeOf(context).removeLabels(number, labels),
};
