import { appendFileSync } from 'node:fs';
import { messageOf, StitchError } from '../../../core/errors.js';
import type { Host } from '../../../core/host.js';
import type { Merged } from '../../../workflows/landing/result.js';

/** Writes the job summary and the step's outputs. The outputs hold numbers and fixed words, never a PR's text. */
export function reportToActions({ env, reporter }: Host, result: Merged | null, failure: unknown): void {
  const { merged = [], waiting = [] } = result ?? {};
  const isWaiting = failure instanceof StitchError && failure.code === 'not_ready';
  const outcome = failure === undefined ? 'landed' : isWaiting ? 'waiting' : 'failed';
  const numbers = (entries: { number: number | null }[]): string =>
    entries.map(({ number }) => number).join();
  const outputs = [`result=${outcome}`, `merged=${numbers(merged)}`, `waiting=${numbers(waiting)}`];

  const rows = [
    ...merged.map(({ number, branch }) => `| #${number} | ${text(branch)} | landed |`),
    ...waiting.map(
      ({ number, branch, reasons }) => `| #${number} | ${text(branch)} | ${text(reasons.join('; '))} |`,
    ),
  ];
  const hints = failure instanceof StitchError ? failure.hints : [];
  const summary = [
    `### Stitch: ${outcome}`,
    rows.length > 0 ? ['| PR | Branch | State |', '| --- | --- | --- |', ...rows].join('\n') : '',
    failure === undefined ? '' : text(messageOf(failure)),
    hints.map((hint) => `- ${text(hint)}`).join('\n'),
  ];
  try {
    if (env.GITHUB_OUTPUT) appendFileSync(env.GITHUB_OUTPUT, `${outputs.join('\n')}\n`);
    if (env.GITHUB_STEP_SUMMARY)
      appendFileSync(env.GITHUB_STEP_SUMMARY, `${summary.filter(Boolean).join('\n\n')}\n`);
  } catch (error) {
    reporter.warn(`The job summary was not written: ${messageOf(error)}`);
  }
}

/** Names of branches and checks are other people's, and must not become Markdown or HTML. */
function text(value: string): string {
  return value.replace(/[\p{C}\s]+/gu, ' ').replace(/[\\`*_[\]<>|&~!]/g, '\\$&');
}
