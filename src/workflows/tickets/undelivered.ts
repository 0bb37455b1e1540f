// A CI job's checkout is thrown away, so what is only queued there never arrives.
import { detectCi } from '../../ci/registry.js';
import { plainText, writeReport } from '../../ci/summary.js';
import type { StitchError } from '../../core/errors.js';
import type { Host, Reporter } from '../../core/host.js';
import { listOf, shellWord } from '../../core/text.js';
import type { Update } from './outbox.js';

/** A command can try the same updates several times. */
const told = new WeakMap<Reporter, Set<string>>();

export function isJob({ env }: Host): boolean {
  return detectCi(env) !== null || /^(true|1)$/i.test(env.CI ?? '');
}

/** Says in the output and in the job's summary that `updates` did not arrive, why, and how to make each. */
export function reportUndelivered(
  host: Host,
  updates: Update[],
  cause: Pick<StitchError, 'message' | 'hints'>,
): void {
  if (updates.length === 0) return;
  reportToJob(host, listOf([...new Set(updates.map(describe))]), cause, [...new Set(updates.map(remedy))]);
}

/** The built-in tracker's changes arrive only with a push. */
export function reportUnpushed(host: Host, cause: StitchError): void {
  reportToJob(host, 'the changes to tickets', cause, [
    'let the job push refs/st/tickets, and run it again',
    'or move each ticket from your own clone with `st ticket status <id> <state>`',
  ]);
}

function describe(update: Update): string {
  return update.kind === 'link'
    ? `the links on ${update.ticket}`
    : `the move of ${update.ticket} to ${update.to}`;
}

function remedy(update: Update): string {
  const command =
    update.kind === 'link' ? 'submit' : `ticket status ${shellWord(update.ticket)} ${shellWord(update.to)}`;
  return `in your own clone, run \`st ${command}\``;
}

function reportToJob(
  host: Host,
  what: string,
  cause: Pick<StitchError, 'message' | 'hints'>,
  remedies: string[],
): void {
  const news = `Not delivered: ${what}. ${cause.message} Nothing that is queued in a job's checkout outlasts the job.`;
  const earlier = told.get(host.reporter) ?? new Set<string>();
  if (earlier.has(news)) return;
  told.set(host.reporter, earlier.add(news));
  const steps = [...cause.hints, ...remedies];
  host.reporter.warn(`${news} To put it right: ${steps.join('; ')}.`);
  const ci = detectCi(host.env);
  const list = steps.map((step) => `- ${plainText(step)}`).join('\n');
  const summary = `### Stitch: ticket updates not delivered\n\n${plainText(news)}\n\n${list}\n`;
  if (ci) writeReport(ci, host, { outputs: {}, summary });
}
