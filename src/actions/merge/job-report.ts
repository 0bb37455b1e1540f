import type { CiEnvironment } from '../../ci/environment.js';
import { plainText, writeReport } from '../../ci/summary.js';
import { messageOf, StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { kindOf } from '../../forge/registry.js';
import type { Merged } from '../../workflows/landing/result.js';

/** Writes the job summary and the step's outputs. */
export function reportToJob(ci: CiEnvironment, host: Host, result: Merged | null, failure: unknown): void {
  const { merged = [], waiting = [] } = result ?? {};
  const isWaiting = failure instanceof StitchError && failure.code === 'not_ready';
  const outcome = failure === undefined ? 'landed' : isWaiting ? 'waiting' : 'failed';
  const numbers = (entries: { number: number | null }[]): string =>
    entries.map(({ number }) => number).join();
  const outputs = { result: outcome, merged: numbers(merged), waiting: numbers(waiting) };
  const kind = kindOf({ kind: ci.forge });

  const rows = [
    ...merged.map(
      ({ number, branch }) => `| ${number && kind.label(number)} | ${plainText(branch)} | landed |`,
    ),
    ...waiting.map(
      ({ number, branch, reasons }) =>
        `| ${kind.label(number)} | ${plainText(branch)} | ${plainText(reasons.join('; '))} |`,
    ),
  ];
  const hints = failure instanceof StitchError ? failure.hints : [];
  const summary = [
    `### Stitch: ${outcome}`,
    rows.length > 0 ? ['| PR | Branch | State |', '| --- | --- | --- |', ...rows].join('\n') : '',
    failure === undefined ? '' : plainText(messageOf(failure)),
    hints.map((hint) => `- ${plainText(hint)}`).join('\n'),
  ];
  writeReport(ci, host, { outputs, summary: summary.filter(Boolean).join('\n\n') });
}
