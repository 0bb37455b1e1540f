// The line that `git cherry-pick -x` leaves in a message.
import type { CommitContent } from './commit.js';

const ORIGIN = /\(cherry picked from commit ([\da-f]{40,64})\)/g;
const TRAILER = /^([\w-]+: |\s|\(cherry picked from commit )/;

export function originsIn(message: string): string[] {
  return [...message.matchAll(ORIGIN)].map(([, oid = '']) => oid);
}

/** As git does, it joins the trailers if the message ends with some. The other bytes stay as they are. */
export function withOrigin({ message }: CommitContent, origin: string): Buffer {
  const text = message.toString('latin1').replace(/\n+$/, '');
  const [, ...paragraphs] = text.split(/\n\r?\n/);
  const hasTrailers = paragraphs
    .at(-1)
    ?.split('\n')
    .every((line) => TRAILER.test(line));
  return Buffer.from(`${text}\n${hasTrailers ? '' : '\n'}(cherry picked from commit ${origin})\n`, 'latin1');
}
