import { prLabel } from '../../forge/registry.js';
import type { Check } from '../../forge/forge.js';
import type { BranchView } from '../../workflows/views/branch-view.js';
import type { Style } from './style.js';

const CHECK_MARKS = { passed: ['green', '✓'], failed: ['red', '✗'], pending: ['yellow', '●'] } as const;
const REVIEW_WORDS = {
  approved: ['green', 'approved'],
  changes_requested: ['red', 'changes requested'],
  required: ['yellow', 'needs review'],
} as const;

export function checkMark(state: Check['state'], style: Style): string {
  const [colour, mark] = CHECK_MARKS[state];
  return style[colour](mark);
}

export function pullRequestLabel(
  { number, url, state, draft, checks, review }: NonNullable<BranchView['pr']>,
  style: Style,
): string {
  const label = style.magenta(prLabel({ number, url }));
  if (state !== 'open') return `${label} ${style.dim(state)}`;
  const verdict = review && style[REVIEW_WORDS[review][0]](REVIEW_WORDS[review][1]);
  return [label, draft && style.dim('draft'), checks && checkMark(checks, style), verdict]
    .filter(Boolean)
    .join(' ');
}
