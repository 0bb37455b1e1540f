import { messageOf, StitchError } from '../core/errors.js';
import type { Session } from './declaration.js';

export interface Shown {
  url: string;
  /** A browser was started. */
  opened: boolean;
}

/** Opens a page only for a person at a terminal. The caller prints the address either way. */
export async function showPage({ host, output }: Session, url: string, printOnly: boolean): Promise<Shown> {
  if (printOnly || !host.interactive || !output?.isTerminal) return { url, opened: false };
  const { default: open } = await import('open');
  try {
    await open(url);
    return { url, opened: true };
  } catch (error) {
    host.reporter.warn(`No browser could be started (${messageOf(error)}).`);
    return { url, opened: false };
  }
}

export async function copyToClipboard(text: string): Promise<void> {
  const { writeText } = await import('tinyclip');
  try {
    await writeText(text);
  } catch (cause) {
    throw new StitchError('failed', `The clipboard cannot be reached, so this was not copied: ${text}`, {
      hints: ['on Linux it needs a desktop session, and wl-copy, xsel or xclip'],
      details: { text },
      cause,
    });
  }
}
