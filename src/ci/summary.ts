import { messageOf } from '../core/errors.js';
import type { Host } from '../core/host.js';
import type { CiEnvironment, JobReport } from './environment.js';

/** A report that cannot be written never fails the work that it tells of. */
export function writeReport(ci: CiEnvironment, { env, reporter }: Host, report: JobReport): void {
  try {
    ci.report(env, report);
  } catch (error) {
    reporter.warn(`The job summary was not written: ${messageOf(error)}`);
  }
}

/** Names of branches and checks are other people's, and must not become Markdown or HTML. */
export function plainText(value: string): string {
  return value.replace(/[\p{C}\s]+/gu, ' ').replace(/[\\`*_[\]<>|&~!]/g, '\\$&');
}
