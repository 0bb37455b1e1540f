import type { BranchView, StacksView } from '../../workflows/views/branch-view.js';
import { alignColumns } from './columns.js';
import { pullRequestLabel } from './pull-request.js';
import type { Style } from './style.js';
import { shortened, stateLabel } from './tickets.js';

export interface TreeRow<Branch> {
  /** Null for a row that only joins lines. */
  name: string | null;
  /** Null for trunk and other branches that stacks stand on. */
  branch: Branch | null;
  graph: string;
  /** The graph for further lines beneath this row. */
  below: string;
}

/** Children stand above their parent. The first keeps its lane; the others share the next, so width stays small. */
export function layOutTree<Branch extends BranchView>({
  trunks,
  current,
  branches,
}: StacksView<Branch>): TreeRow<Branch>[] {
  const byName = new Map(branches.map((branch) => [branch.name, branch]));
  const children = new Map<string, string[]>(trunks.map((trunk) => [trunk, []]));
  for (const { name, parent } of branches) {
    if (!children.get(parent)?.push(name)) children.set(parent, [name]);
  }
  const rows: TreeRow<Branch>[] = [];
  // Drawn from the bottom up, and without recursion, as a stack may be thousands high.
  const roots = [...children.keys()].filter((parent) => !byName.has(parent));
  const waiting: { name: string | null; lanes: string }[] = roots
    .reverse()
    .map((name) => ({ name, lanes: '' }));
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { name, lanes } = next;
    if (name === null) {
      rows.push({ name, branch: null, graph: `${lanes}├─┘`, below: '' });
      continue;
    }
    const above = children.get(name) ?? [];
    const graph = `${lanes}${name === current ? '◉' : '○'}${above.length > 1 ? '─┘' : ''}`;
    rows.push({ name, branch: byName.get(name) ?? null, graph, below: `${lanes}│` });
    above.forEach((child, index) => {
      if (index > 1) waiting.push({ name: null, lanes });
      waiting.push({ name: child, lanes: index === 0 ? lanes : `${lanes}│ ` });
    });
  }
  return rows.reverse();
}

/** `details` gives the lines to show beneath a branch. */
export async function renderTree<Branch extends BranchView>(
  view: StacksView<Branch>,
  style: Style,
  details: (branch: Branch) => string[] = () => [],
): Promise<string[]> {
  const rows = layOutTree(view);
  const width = Math.max(...rows.map(({ graph }) => graph.length));
  const paint = (graph: string): string => paintGraph(graph.padEnd(width), style);
  const lines = await alignColumns(
    rows.map((row) => rowCells({ ...row, graph: row.graph.padEnd(width) }, view, style)),
  );
  return rows.flatMap(({ branch, below }, index) => [
    lines[index] ?? '',
    ...(branch ? details(branch).map((line) => `${paint(below)}   ${line}`) : []),
  ]);
}

function paintGraph(graph: string, style: Style): string {
  return graph
    .split('◉')
    .map((part) => (part ? style.dim(part) : ''))
    .join(style.green('◉'));
}

/** The graph and name; then, for a branch, its counts, need of a restack, PR, ticket and notes. */
export function rowCells(
  { name, branch, graph }: TreeRow<BranchView>,
  view: StacksView,
  style: Style,
): string[] {
  const label = name !== null && name === view.current ? style.bold(style.green(name)) : (name ?? '');
  const isUntracked = name !== null && !branch && !view.trunks.includes(name);
  const cells = branch ? branchCells(branch, view, style) : [isUntracked ? style.dim('untracked') : ''];
  return [`${paintGraph(graph, style)} ${label}`, ...cells];
}

function branchCells(branch: BranchView, { current }: StacksView, style: Style): string[] {
  const { ahead, behind, needsRestack, frozen, worktree, pr, ticket } = branch;
  const counts = [ahead > 0 ? `${ahead}↑` : style.dim('empty'), behind > 0 ? style.yellow(`${behind}↓`) : ''];
  const notes = [
    frozen ? 'frozen' : '',
    branch.locked ? 'locked' : '',
    worktree !== null && branch.name !== current ? `in ${worktree}` : '',
  ];
  return [
    branch.landed ? style.green('landed') : counts.filter(Boolean).join(' '),
    needsRestack ? style.yellow('⟳ needs restack') : '',
    pr ? pullRequestLabel(pr, style) : '',
    ticket ? ticketLabel(ticket, style) : '',
    notes.some(Boolean) ? style.dim(notes.filter(Boolean).join(', ')) : '',
  ];
}

export function ticketLabel(
  { id, status, title }: NonNullable<BranchView['ticket']>,
  style: Style,
  mostOfTitle = 40,
): string {
  return [
    style.cyan(id),
    status && stateLabel(status, style),
    title && style.dim(shortened(title, mostOfTitle)),
  ]
    .filter(Boolean)
    .join(' ');
}
