/** A file's text, cut at the conflicts that git marked in it. */
export interface MarkedText {
  /** One more than there are conflicts: what comes before each, and after the last. */
  between: string[];
  /** Each with its markers. */
  conflicts: string[];
}

/** Opening, base and closing markers, of any `conflict-marker-size` from the usual up. */
const OUTER_MARKER = /^(?:<{7,}|\|{7,}|>{7,})(?: |\r?$)/m;

/**
 * A conflict ends in a marker that names `pick`, which tells it from an example in a manual or a test.
 * Null when there are markers that belong to no such conflict.
 */
export function splitAtConflicts(text: string, pick: string): MarkedText | null {
  const marked: MarkedText = { between: [], conflicts: [] };
  let rest = 0;
  let opening: { index: number; size: number } | null = null;
  for (const { index, 0: line, 1: run = '', 2: label = '' } of text.matchAll(
    /(?<![^\n])(<{7,}|>{7,}) (\w*)[^\n]*\n?/g,
  )) {
    if (run.startsWith('<')) {
      if (opening) return null;
      opening = { index, size: run.length };
      continue;
    }
    if (opening?.size !== run.length || label.length < 4 || !pick.startsWith(label)) return null;
    marked.between.push(text.slice(rest, opening.index));
    rest = index + line.length;
    marked.conflicts.push(text.slice(opening.index, rest));
    opening = null;
  }
  marked.between.push(text.slice(rest));
  return marked.between.some((part) => OUTER_MARKER.test(part)) ? null : marked;
}

/** A row of `=` may also underline a heading, if one of the sides has such a row. */
export function holdsMarkers(replacement: string, conflict: string): boolean {
  const divider = '='.repeat(conflict.indexOf(' '));
  const dividersIn = (text: string): number => text.split(/\r?\n/).filter((line) => line === divider).length;
  return OUTER_MARKER.test(replacement) || dividersIn(replacement) >= Math.max(dividersIn(conflict), 1);
}

/** Every byte outside the conflicts stays, and each replacement gets the line ends of what it replaces. */
export function joinResolved({ between, conflicts }: MarkedText, replacements: string[]): string {
  const resolved = conflicts.map((conflict, index) => {
    const lines = (replacements[index] ?? '').replace(/^\uFEFF/, '').replace(/(?<=[^\n])$/, '\n');
    const byteOrderMark = index === 0 && between[0] === '' && conflict.includes('\n\uFEFF') ? '\uFEFF' : '';
    // The markers' own line ends say less than those of the sides.
    return byteOrderMark + lines.replace(/\r?\n/g, conflict.includes('\r\n') ? '\r\n' : '\n');
  });
  return between.map((part, index) => part + (resolved[index] ?? '')).join('');
}
