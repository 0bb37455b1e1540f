import { throwIfInterrupted } from './errors.js';

/** Waits, unless Ctrl-C comes first. */
export async function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  throwIfInterrupted(signal);
  await new Promise<void>((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, milliseconds);
    signal?.addEventListener('abort', wake);
  });
  throwIfInterrupted(signal);
}
