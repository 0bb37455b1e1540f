/** Whether it stands for several branches. Git allows none of these characters in a name. */
export function isGlob(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

const TOKENS = /\*\*\/|\*\*|[*?]|\[[\w.-]+\]|[^\w/]/gu;
const WILDCARDS: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };

/** As in `.gitignore`: `*`, `?` and `[0-9]` stay within one part of a name, and `**` crosses slashes. */
export function globToRegExp(pattern: string): RegExp {
  const source = pattern.replace(
    TOKENS,
    (token) => WILDCARDS[token] ?? (token.length > 2 ? token : token.replace(/[$()+.{}|[\]\\^]/, '\\$&')),
  );
  return new RegExp(`^${source}$`);
}

/** A list of names and globs. An entry `!name` takes branches out, wherever it stands. */
export class BranchPatterns {
  /** The entries that are neither globs nor exceptions. */
  readonly names: string[];
  readonly globs: string[];
  private readonly included: RegExp[];
  private readonly excluded: RegExp[];

  constructor(entries: string[]) {
    const wanted = entries.filter((entry) => !entry.startsWith('!'));
    this.included = wanted.map(globToRegExp);
    this.excluded = entries.flatMap((entry) => (entry.startsWith('!') ? globToRegExp(entry.slice(1)) : []));
    this.names = wanted.filter((entry) => !isGlob(entry) && !this.excludes(entry));
    this.globs = wanted.filter(isGlob);
  }

  matches(name: string): boolean {
    return this.included.some((pattern) => pattern.test(name)) && !this.excludes(name);
  }

  excludes(name: string): boolean {
    return this.excluded.some((pattern) => pattern.test(name));
  }
}
