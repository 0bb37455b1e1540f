// GitLab runs a line such as `/merge` in a description or a note as the token's owner, and takes it out.
// Only a slash in the first column counts, so such a line is sent with a space in front, which Markdown
// does not show. Code blocks are no exception, since GitLab's releases differ on where one ends.
import { asKept } from './kind.js';

/** Any word, as the list of commands grows. Lines that are indented already shift too, so that the two are told apart. */
const COMMAND = String.raw` *\/[\p{L}\p{N}_]+(?:\s|$)`;
const ARMED = new RegExp(`^(?=${COMMAND})`, 'gmu');
const DISARMED = new RegExp(`^ (?=${COMMAND})`, 'gmu');

export function disarm(text: string): string {
  return asKept(text).replace(ARMED, ' ');
}

/** The text as it was before `disarm`. */
export function restore(stored: string | null): string {
  return (stored ?? '').replace(DISARMED, '');
}

export function holdsText(stored: string | null, sent: string): boolean {
  return asKept(restore(stored)).trim() === asKept(sent).trim();
}
