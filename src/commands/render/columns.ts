import type { Style } from './style.js';

// eslint-disable-next-line no-control-regex
const COLOUR = /\u001b\[\d+m/g;
/** ASCII, and the arrows and shapes that Stitch draws with: each takes one cell. */
const NARROW = /^[ -~\u2190-\u21ff\u2500-\u25fc✓✗⟳…·]*$/;
const GAP = '  ';

/** Lines up rows of cells, leaving out columns that are empty in every row. */
export async function alignColumns(rows: string[][]): Promise<string[]> {
  const plain = (cell: string): string => (cell.includes('\u001b') ? cell.replace(COLOUR, '') : cell);
  const isNarrow = (cell: string): boolean => NARROW.test(plain(cell));
  const measure = rows.every((row) => row.every(isNarrow))
    ? (cell: string): number => plain(cell).length
    : (await import('string-width')).default;
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, measure(cell))));
  const padded = (line: string, cell: string, column: number): string =>
    widths[column] ? line + cell.padEnd(cell.length + widths[column] - measure(cell)) + GAP : line;
  return rows.map((row) => row.reduce(padded, '').trimEnd());
}

/** Labels with their values, indented. A fact with no value is left out. */
export function alignFacts(facts: string[][], style: Style): Promise<string[]> {
  return alignColumns(
    facts.flatMap(([label = '', value]) => (value ? [[`  ${style.dim(label)}`, value]] : [])),
  );
}
