import type { Reversed } from '../actions/undo/reverse.js';
import type { BranchView } from '../workflows/views/branch-view.js';
import { ask, confirm, tell } from './dialogs.js';
import { perform, previewThenPerform } from './perform.js';
import { Reordering } from './reorder.js';
import { search } from './search.js';
import { selectedBranch, type Hint, type State } from './state.js';
import type { View } from './view.js';

type Act = (view: View) => Promise<void> | void;

export interface Binding {
  key: string;
  meaning: string;
  act: Act;
}

function onBranch(act: (view: View, branch: BranchView) => Promise<void>): Act {
  return (view) => {
    const branch = selectedBranch(view.state);
    if (branch) return act(view, branch);
    view.set({ notice: [`${view.state.selected} is not in a stack. Select a branch above it.`] });
  };
}

function reverse(direction: 'undo' | 'redo', question: string): Act {
  // The dry run lists the remote effects, so the yes to it is the yes to them.
  return (view) => previewThenPerform<Reversed>(view, question, [direction], ({ id }) => ['--yes', id]);
}

async function create(view: View): Promise<void> {
  const parent = view.state.selected;
  const name = await ask(view, { label: `New branch on ${parent}:`, hints: [['enter', 'create']] });
  if (name) await perform(view, ['create', '--parent', parent, '--', name], { select: name });
}

async function rename(view: View, { name: old }: BranchView): Promise<void> {
  const name = await ask(view, { label: 'Rename to:', text: old, hints: [['enter', 'rename']] });
  if (name && name !== old) await perform(view, ['rename', '--branch', old, '--', name], { select: name });
}

async function abort(view: View): Promise<void> {
  const { paused } = view.state;
  const lines = ['Every branch goes back to where it was, and what you have resolved so far is lost.'];
  if (!paused || (await confirm(view, `Abort st ${paused.command}?`, lines))) await perform(view, ['abort']);
}

const MOVES: Hint[] = [
  ['↑↓ j k', 'Move'],
  ['g G', 'Go to the top or bottom'],
  ['tab', 'Focus the tree or the diff'],
  ['space b', 'Page through the diff'],
  ['J K', 'Scroll it by a line'],
  ['←→', 'Scroll it sideways'],
  ['[ ]', 'Previous or next file'],
];
const EXITS: Hint[] = [
  ['ctrl-z', 'Suspend'],
  ['q', 'Quit'],
];
const HELP_COLUMN = 39;

/** The keys that do something other than move. Help lists them in this order. */
export const BINDINGS: Binding[] = [
  { key: '/', meaning: 'Search names, PRs, tickets', act: search },
  {
    key: 't',
    meaning: 'Show the ticket or the diff',
    act: (view) => view.set({ tab: view.state.tab === 'diff' ? 'ticket' : 'diff' }),
  },
  {
    key: 'enter',
    meaning: 'Check out the branch',
    act: (view) => perform(view, ['checkout', '--', view.state.selected]),
  },
  { key: 'n', meaning: 'Create a branch on it', act: create },
  { key: 'e', meaning: 'Rename it', act: onBranch(rename) },
  {
    key: 'd',
    meaning: 'Delete it',
    act: onBranch((view, { name }) =>
      previewThenPerform(view, `Delete ${name}?`, ['delete', '--branch', name]),
    ),
  },
  {
    key: 'r',
    meaning: 'Restack its stack',
    act: onBranch((view, { name }) => perform(view, ['restack', '--branch', name])),
  },
  { key: 'R', meaning: 'Restack every stack', act: (view) => perform(view, ['restack', '--all']) },
  {
    key: 'o',
    meaning: 'Reorder its stack',
    act: onBranch((view, branch) => new Reordering(view, branch).run()),
  },
  {
    key: 's',
    meaning: 'Submit its stack',
    act: onBranch((view, { name }) =>
      previewThenPerform(view, `Submit the stack of ${name}?`, ['submit', '--branch', name]),
    ),
  },
  {
    key: 'i',
    meaning: "Fetch its stack's checks",
    act: onBranch((view, { name }) => perform(view, ['ci', '--stack', '--branch', name])),
  },
  { key: 'u', meaning: 'Undo the last operation', act: reverse('undo', 'Undo?') },
  { key: 'U', meaning: 'Redo it', act: reverse('redo', 'Redo?') },
  {
    key: 'c',
    meaning: 'Continue after a conflict',
    act: (view) => perform(view, ['continue', '--all']),
  },
  { key: 'a', meaning: 'Abort after a conflict', act: abort },
  {
    key: 'ctrl-l',
    meaning: 'Read again and redraw',
    act: (view) => view.reload().then(() => view.parts.terminal.repaint()),
  },
  { key: '?', meaning: 'Show this help', act: help },
];

function help(view: View): Promise<void> {
  const { style } = view.parts;
  const keys = [...MOVES, ...BINDINGS.map(({ key, meaning }): Hint => [key, meaning]), ...EXITS];
  const height = Math.ceil(keys.length / (view.state.size.columns > 2 * HELP_COLUMN ? 2 : 1));
  const cells = keys.map(([key, meaning]) => style.bold(key.padEnd(8)) + meaning.padEnd(HELP_COLUMN - 8));
  const lines = cells.slice(0, height).map((cell, row) => (cell + (cells[row + height] ?? '')).trimEnd());
  return tell(view, { title: 'Keys', lines, tone: 'cyan' });
}

/** The keys worth a place on the last row just now. */
export function hintsFor({ paused, focus, tab }: State): Hint[] {
  const other: Hint = ['t', tab === 'diff' ? 'ticket' : 'diff'];
  const last: Hint[] = [
    ['?', 'help'],
    ['q', 'quit'],
  ];
  if (focus === 'page')
    return [['↑↓', 'scroll'], ['space', 'page'], ['[ ]', 'file'], other, ['tab', 'tree'], ...last];
  if (paused) return [['c', 'continue'], ['a', 'abort'], ['ctrl-z', 'shell'], ...last];
  return [
    ['enter', 'checkout'],
    ['/', 'search'],
    other,
    ['r', 'restack'],
    ['s', 'submit'],
    ['tab', 'scroll'],
    ['n', 'new'],
    ['o', 'reorder'],
    ['e', 'rename'],
    ['d', 'delete'],
    ['u', 'undo'],
    ...last,
  ];
}
