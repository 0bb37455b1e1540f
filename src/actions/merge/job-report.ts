import type { CiEnvironment } from '../../ci/environment.js';
import { messageOf, StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { kindOf } from '../../forge/registry.js';
import type { Merged } from '../../workflows/landing/result.js';

/** Writes the job summary and the step's outputs. */
export function reportToJob(
  ci: CiEnvironment,
  { env, reporter }: Host,
  result: Merged | null,
  failure: unknown,
): void {
  const { merged = [], waiting = [] } = result ?? {};
  const isWaiting = failure instanceof StitchError && failure.code === 'not_ready';
  const outcome = failure === undefined ? 'landed' : isWaiting ? 'waiting' : 'failed';
  const numbers = (entries: { number: number | null }[]): string =>
    entries.map(({ number }) => number).join();
  const outputs = { result: outcome, merged: numbers(merged), waiting: numbers(waiting) };
  const kind = kindOf({ kind: ci.forge });

  const rows = [
    ...merged.map(({ number, branch }) => `| ${number && kind.label(number)} | ${text(branch)} | landed |`),
    ...waiting.map(
      ({ number, branch, reasons }) =>
        `| ${kind.label(number)} | ${text(branch)} | ${text(reasons.join('; '))} |`,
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
    ci.report(env, { outputs, summary: summary.filter(Boolean).join('\n\n') });
  } catch (error) {
    reporter.warn(`The job summary was not written: ${messageOf(error)}`);
  }
}

/** Names of branches and checks are other people's, and must not become Markdown or HTML. */
function text(value: string): string {
  return value.replace(/[\p{C}\s]+/gu, ' ').replace(/[\\`*_[\]<>|&~!]/g, '\\$&');
}
