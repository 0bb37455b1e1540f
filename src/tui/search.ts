import fuzzysort from 'fuzzysort';
import { prLabel } from '../forge/registry.js';
import { ask } from './dialogs.js';
import { clamp } from './layout.js';
import type { Hint, Row } from './state.js';
import type { View } from './view.js';

const STEPS: Record<string, number> = { down: 1, tab: 1, 'ctrl-n': 1, up: -1, 'shift-tab': -1, 'ctrl-p': -1 };

/** By name, PR number, or ticket id or title; the best first. */
function matching(rows: Row[], query: string): Row[] {
  if (query.trim() === '') return rows;
  const keys = [
    ({ name }: Row) => name,
    ({ branch }: Row) => branch?.pr && prLabel(branch.pr),
    ({ branch }: Row) => branch?.ticket?.id,
    ({ branch }: Row) => branch?.ticket?.title,
  ];
  return fuzzysort
    .go(query, rows, { keys, limit: rows.length, threshold: 0 })
    .map(({ obj }) => ({ ...obj, graph: obj.graph.includes('◉') ? '◉' : '○' }));
}

/** Narrows the tree as the user types, and leaves the chosen branch selected. */
export async function search(view: View): Promise<void> {
  const { rows, selected } = view.state;
  let query = '';
  view.set({ focus: 'tree' });
  const hints: Hint[] = [
    ['↑↓', 'move'],
    ['enter', 'select'],
  ];
  const answer = await ask(view, { label: 'Search:', hints }, (text, key) => {
    const shown = text === query ? view.state.rows : matching(rows, text);
    const names = shown.flatMap(({ name }) => name ?? []);
    const index = text === query ? names.indexOf(view.state.selected) + (STEPS[key.name] ?? 0) : 0;
    const isEmptied = text !== query && shown === rows;
    query = text;
    view.set({ rows: shown, selected: (!isEmptied && names[clamp(index, 0, names.length - 1)]) || selected });
  });
  view.set({ rows, ...(answer === null && { selected }) });
}
