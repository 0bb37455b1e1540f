import { prLabel } from '../../forge/registry.js';
import type { TakenBranch } from '../../workflows/getting/take-in.js';
import type { Style } from './style.js';

export function renderTaken(
  { branch, parent, action, frozen, locked, ticket, pr }: TakenBranch,
  style: Style,
): string {
  const notes = [pr && prLabel(pr), ticket, frozen && 'frozen', locked && 'locked']
    .filter(Boolean)
    .join(', ');
  const what = `${style.bold(branch)} on ${parent}${notes && ` (${notes})`}`;
  if (action === 'created') return style.done('Created', 'create', what);
  if (action === 'updated') return style.done('Updated', 'update', what);
  return `  ${what} ${action === 'kept' ? 'keeps its local changes' : 'is up to date'}`;
}
