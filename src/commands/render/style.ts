import picocolors from 'picocolors';
import type { Env } from '../../core/host.js';
import type { OutputStream } from '../io.js';

export type Style = ReturnType<typeof picocolors.createColors> & {
  /** A line that reports a change: `did` is "Created x", and `would`, for a dry run, is "create x". */
  done(did: string, would: string, rest?: string): string;
};

export function styleFor(stream: OutputStream, env: Env, dryRun = false): Style {
  const isForced = Boolean(env.FORCE_COLOR) && env.FORCE_COLOR !== '0';
  const colors = picocolors.createColors(
    !env.NO_COLOR && (isForced || (stream.isTTY === true && env.TERM !== 'dumb')),
  );
  return {
    ...colors,
    done: (did, would, rest) => {
      const start = dryRun ? `${colors.cyan('·')} Would ${would}` : `${colors.green('✓')} ${did}`;
      return rest ? `${start} ${rest}` : start;
    },
  };
}
