// Branch protection names its checks by globs, in which `*` also matches a slash.

const PART = /\\(.)|\[(!?)([^\]]+)\]|\{([^{}]*)\}|(\*+)|(.)/gsu;

/** Each pattern gives way to the reported names that it matches. One that matches none is still owed. */
export function expandPatterns(patterns: string[], reported: string[]): string[] {
  const names = patterns.flatMap((pattern) => {
    const matching = reported.filter((name) => matches(pattern, name));
    return matching.length > 0 ? matching : [pattern];
  });
  return [...new Set(names)];
}

function matches(pattern: string, name: string): boolean {
  if (pattern === name) return true;
  try {
    return new RegExp(`^${sourceOf(pattern)}$`, 'su').test(name);
  } catch {
    // Such as a range that runs backwards, which Gitea cannot match either.
    return false;
  }
}

function sourceOf(pattern: string): string {
  const parts = [...pattern.matchAll(PART)].map(([, escaped, not, set, choices, stars, plain]) => {
    if (set !== undefined) return `[${not ? '^' : ''}${literal(set)}]`;
    if (choices !== undefined) return `(?:${choices.split(',').map(sourceOf).join('|')})`;
    if (stars) return '.*';
    return plain === '?' ? '.' : literal(escaped ?? plain ?? '');
  });
  return parts.join('');
}

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
