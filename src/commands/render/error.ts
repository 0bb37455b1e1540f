import type { StitchError } from '../../core/errors.js';
import { withoutControlCodes } from './safe-text.js';
import type { Style } from './style.js';

/** What happened, what is safe, and what to type. */
export function renderError({ message, outcome, hints }: StitchError, style: Style): string {
  const [headline, ...more] = withoutControlCodes(outcome ? `${message}\n${outcome}` : message).split('\n');
  const advice = withoutControlCodes(hints).map((hint) => `${style.cyan('hint:')} ${hint}`);
  return `${[`${style.red('✗')} ${headline}`, ...more, ...advice].join('\n  ')}\n`;
}
