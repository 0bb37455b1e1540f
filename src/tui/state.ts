import type { TreeRow } from '../commands/render/tree.js';
import type { BranchView, StacksView } from '../workflows/views/branch-view.js';
import type { Size } from './terminal.js';

export type Row = TreeRow<BranchView>;
export type Hint = readonly [key: string, meaning: string];

/** What the pane beside or beneath the tree shows. */
export interface Page {
  title: string;
  lines: string[];
  /** Prose is wrapped; a diff scrolls sideways. */
  wraps: boolean;
  /** The lines at which files begin. */
  anchors?: number[];
}

/** A page that holds the keyboard until it is answered. */
export interface Dialog extends Page {
  tone: 'cyan' | 'yellow' | 'red';
  hints: Hint[];
  scroll: number;
}

export interface Field {
  label: string;
  /** The text on each side of the cursor. */
  before: string;
  after: string;
  hints: Hint[];
}

export interface PausedView {
  command: string;
  branch: string;
  parent: string;
  files: string[];
}

/** All that is on the screen. No text in it holds a control code, other than our own colours. */
export interface State {
  size: Size;
  stacks: StacksView;
  /** The tree, or the matches of a search. */
  rows: Row[];
  selected: string;
  paused: PausedView | null;
  /** What `st ls` warns of. */
  warnings: string[];
  focus: 'tree' | 'page';
  tab: 'diff' | 'ticket';
  page: Page;
  scroll: number;
  sideways: number;
  dialog: Dialog | null;
  field: Field | null;
  /** The result of the last key, until the next. */
  notice: string[];
}

export function selectedBranch({ stacks, selected }: State): BranchView | null {
  return stacks.branches.find(({ name }) => name === selected) ?? null;
}
