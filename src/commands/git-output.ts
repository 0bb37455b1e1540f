import type { Host } from '../core/host.js';
import type { Session } from './declaration.js';
import { withoutControlCodes } from './render/safe-text.js';

/** A pipe gets git's exact bytes, and a terminal only safe text. Null leaves it to git's own pager. */
export function gitOutputWriter(
  host: Host,
  output: NonNullable<Session['output']>,
): ((bytes: Buffer) => void) | null {
  if (!output.isTerminal) return output.write;
  return host.interactive ? null : (bytes) => output.write(withoutControlCodes(bytes.toString()));
}
