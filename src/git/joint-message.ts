// The wording of one commit that stands for several.
import { authorOf, messageText, type Commit, type CommitContent } from './commit.js';

const TRAILER = /^[A-Za-z][A-Za-z0-9-]*: +\S|^BREAKING CHANGE: |^\(cherry picked from commit \w+\)$/;
const CREDIT = /^co-authored-by: /i;
const SIGNATURE = /^[A-Za-z-]+-by: .*<.*>$/i;

interface Divided {
  text: string;
  trailers: string[];
}

/** Trailers are the last paragraph, if it holds nothing else, and any line that names a person as they do. */
function divide(message: string): Divided {
  const lines = message.trim().split(/\r?\n/);
  const start = lines.findLastIndex((line) => line.trim() === '') + 1;
  // An indented line goes on from the one above.
  const last = lines
    .slice(start)
    .join('\n')
    .split(/\n(?![ \t])/);
  const block = start > 0 && last.every((entry) => TRAILER.test(entry)) ? last : [];
  const rest = block.length > 0 ? lines.slice(0, start) : lines;
  const isStray = (line: string, index: number): boolean => index > 0 && SIGNATURE.test(line.trimEnd());
  return {
    text: rest
      .filter((line, index) => !isStray(line, index))
      .join('\n')
      .trim(),
    trailers: [...rest.filter(isStray), ...block].map((trailer) => trailer.trimEnd()),
  };
}

/** Two trailers with the same key say the same. */
function keyOf(trailer: string): string {
  const address = CREDIT.test(trailer) ? /<([^<>]+)>$/.exec(trailer)?.[1] : undefined;
  if (address !== undefined) return `co-authored-by: ${address.toLowerCase()}`;
  return trailer.replace(/^[^:]*: +/, (token) => `${token.trim().toLowerCase()} `);
}

function creditFor(commit: Commit): string {
  const { name, email } = authorOf(commit);
  return `Co-authored-by: ${name} <${email}>`;
}

function wording(
  commits: Commit[],
  text: string,
  trailers: string[],
): Omit<CommitContent, 'tree' | 'parents'> {
  const first = commits[0] as Commit;
  const seen = new Set([keyOf(creditFor(first))]);
  const once = [...trailers, ...commits.map(creditFor)].filter(
    (trailer) => !seen.has(keyOf(trailer)) && seen.add(keyOf(trailer)),
  );
  const message = [text.trim(), once.join('\n')].filter(Boolean).join('\n\n');
  return { author: first.author, extraHeaders: [], message: Buffer.from(`${message}\n`) };
}

/**
 * The first commit's author, and a message that ends with all their trailers, once each, and a credit for
 * every other author. `describe` is given the commits without trailers; by default their messages are joined.
 */
export function joinedWording(
  commits: Commit[],
  describe = (bare: Commit[]): string[] => bare.map(messageText),
): Omit<CommitContent, 'tree' | 'parents'> {
  const divided = commits.map((commit) => ({ commit, ...divide(messageText(commit)) }));
  const bare = divided.map(({ commit, text }) => ({
    ...commit,
    extraHeaders: [],
    message: Buffer.from(text),
  }));
  const trailers = divided.flatMap((each) => each.trailers);
  return wording(commits, describe(bare).filter(Boolean).join('\n\n'), trailers);
}

/** `message` replaces theirs, but everyone who wrote or co-wrote one of the commits is still named. */
export function givenWording(commits: Commit[], message: string): Omit<CommitContent, 'tree' | 'parents'> {
  const { text, trailers } = divide(message);
  const credits = commits.flatMap((commit) =>
    divide(messageText(commit)).trailers.filter((each) => CREDIT.test(each)),
  );
  return wording(commits, text, [...trailers, ...credits]);
}
