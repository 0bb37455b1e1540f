import type { Reshaped } from '../../workflows/reshape/reshape.js';
import { renderRestacked } from './restack.js';
import type { Style } from './style.js';

export function renderReshaped({ branches, deleted, restacked }: Reshaped, style: Style): string[] {
  const placed = new Set(branches.map(({ name }) => name));
  const lines = [
    ...deleted.map((name) => style.done('Deleted', 'delete', style.bold(name))),
    ...branches.map(({ name, parent }) => style.done('Put', 'put', `${style.bold(name)} on ${parent}`)),
    ...renderRestacked(
      restacked.filter(({ branch, dropped }) => !placed.has(branch) || dropped.length > 0),
      style,
    ),
  ];
  return lines.length > 0 ? lines : ['Nothing had to change.'];
}
