import stringWidth from 'string-width';
import type { Style } from '../commands/render/style.js';
import { rowCells } from '../commands/render/tree.js';
import { fit } from './fit.js';
import { clamp } from './layout.js';
import type { Row, State } from './state.js';
import type { Size } from './terminal.js';

const [NAME, RESTACK, TICKET] = [0, 2, 4];
const MARGIN = 2;
const GAP = '  ';
/** Enough for a ticket's id and state. */
const TICKET_COLUMNS = 16;

interface Table {
  columns: number;
  cells: string[][];
  widths: number[];
}

const tables = new WeakMap<Row[], Table>();

/** The part of the tree around the selected branch, with the same cells as `st ls`. */
export function treeLines(state: State, { columns, rows }: Size, style: Style): string[] {
  if (state.rows.length === 0) return [style.dim('  Nothing matches.')];
  const known = tables.get(state.rows);
  const table = known?.columns === columns ? known : tabulate(state, columns, style);
  tables.set(state.rows, table);
  const selected = state.rows.findIndex(({ name }) => name === state.selected);
  const first = clamp(selected - Math.floor(rows / 2), 0, state.rows.length - rows);
  return table.cells.slice(first, first + rows).map((cells, index) => {
    const isSelected = first + index === selected;
    const padded = cells.flatMap((cell, column) => {
      const width = table.widths[column] ?? 0;
      if (width === 0) return [];
      const text = fit(cell, width);
      const full = text + ' '.repeat(Math.max(0, width - stringWidth(text)));
      return isSelected && column === NAME && state.focus === 'tree' ? style.inverse(full) : full;
    });
    return (isSelected ? `${style.cyan('❯')} ` : '  ') + padded.join(GAP).trimEnd();
  });
}

/** When room is short, words give way first and then long names, so that the PR and the ticket stay in sight. */
function tabulate({ rows, stacks }: State, columns: number, style: Style): Table {
  const graphWidth = Math.min(Math.max(...rows.map(({ graph }) => graph.length)), Math.floor(columns / 5));
  const cells = rows.map((row) =>
    rowCells({ ...row, graph: row.graph.slice(-graphWidth).padEnd(graphWidth) }, stacks, style).map((cell) =>
      cell.replace(/[\t\n]/g, ' '),
    ),
  );
  const widths: number[] = [];
  for (const row of cells)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, stringWidth(cell))));
  const roomForName = (): number =>
    widths
      .slice(NAME + 1, TICKET + 1)
      .map((width, index) => (NAME + 1 + index === TICKET ? Math.min(width, TICKET_COLUMNS) : width))
      .reduce((room, width) => room - (width && width + GAP.length), columns - MARGIN);
  const longestName = widths[NAME] ?? 0;
  if (roomForName() < longestName && widths[RESTACK]) {
    for (const row of cells) row[RESTACK] &&= style.yellow('⟳');
    widths[RESTACK] = 1;
  }
  widths[NAME] = Math.min(longestName, Math.max(roomForName(), Math.floor(columns / 3)));
  return { columns, cells, widths };
}
