// Reads and writes the shell's quoting, without ever expanding anything.

/** A command line that ends at the cursor. */
export interface TypedLine {
  /** The finished words after the program's name, unquoted. */
  words: string[];
  /** The word that is being typed. */
  partial: string;
  /** The quote or backslash that is still open. */
  open: '' | "'" | '"' | '\\';
}

export function readLine(line: string): TypedLine {
  const words: string[] = [];
  let word: string | null = null;
  let quote: '' | "'" | '"' = '';
  let isEscaped = false;
  for (const char of line) {
    if (isEscaped) {
      isEscaped = false;
      if (char !== '\n') word = (word ?? '') + char;
    } else if (char === '\\' && quote !== "'") {
      isEscaped = true;
    } else if (char === quote) {
      quote = '';
    } else if (!quote && (char === "'" || char === '"')) {
      quote = char;
      word ??= '';
    } else if (!quote && ' \t\n'.includes(char)) {
      if (word !== null) words.push(word);
      word = null;
    } else {
      word = (word ?? '') + char;
    }
  }
  const program = words.findIndex((each) => !/^\w+=/.test(each));
  return { words: words.slice(program + 1), partial: word ?? '', open: isEscaped ? '\\' : quote };
}

/**
 * What to type after the partial word to make it `value`. Bash inserts completions as they are, so this is
 * quoted. Null when `value` does not continue the word, or cannot be written inside the quote that is open.
 */
export function remainderForBash(value: string, { partial, open }: TypedLine): string | null {
  if (!value.startsWith(partial)) return null;
  const rest = value.slice(partial.length);
  if (open === "'") return rest.includes("'") ? null : rest;
  if (open === '"') return /["!]/.test(rest) ? null : rest.replace(/[$`\\]/g, '\\$&');
  const escaped = rest.replace(/[^\w@%+=:,./\P{ASCII}-]/gu, '\\$&');
  if (open === '') return escaped;
  return escaped.startsWith('\\') ? escaped.slice(1) : null;
}
