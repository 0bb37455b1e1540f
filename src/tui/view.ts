import { withoutControlCodes } from '../commands/render/safe-text.js';
import type { Style } from '../commands/render/style.js';
import { layOutTree } from '../commands/render/tree.js';
import { readPaused } from '../engine/restack/paused.js';
import { unmergedPaths } from '../git/rebase.js';
import type { StacksView } from '../workflows/views/branch-view.js';
import type { Commands } from './commands.js';
import type { Keyboard } from './keyboard.js';
import { requestPage } from './pages.js';
import type { Page, PausedView, State } from './state.js';
import type { Terminal } from './terminal.js';

type Facts = Pick<State, 'stacks' | 'rows' | 'warnings' | 'paused'>;

const PAGES_KEPT = 20;

export interface Parts {
  commands: Commands;
  keyboard: Keyboard;
  terminal: Terminal;
  style: Style;
  draw(state: State): void;
}

export async function readFacts(commands: Commands): Promise<Facts> {
  const { data, error, remarks } = await commands.run<StacksView>(['ls']);
  if (error) throw error;
  return { stacks: data, rows: layOutTree(data), warnings: remarks, paused: await readPausedView(commands) };
}

async function readPausedView(commands: Commands): Promise<PausedView | null> {
  const { repo } = await commands.project();
  const paused = readPaused(repo.gitDir);
  if (!paused) return null;
  const { command, branch, parent } = paused;
  return withoutControlCodes({ command, branch, parent, files: await unmergedPaths(repo) });
}

/** Holds the state, and keeps the screen and the page in step with it. */
export class View {
  state: State;
  private nextDraw: NodeJS.Immediate | null = null;
  private readonly pages = new Map<string, Page>();
  private pageKey = '';
  private isReading = false;

  constructor(
    readonly parts: Parts,
    facts: Facts,
  ) {
    this.state = {
      ...facts,
      size: parts.terminal.size,
      selected: selectionIn(facts, [facts.paused?.branch, facts.stacks.current]),
      focus: 'tree',
      tab: 'diff',
      page: { title: '', lines: [], wraps: false },
      scroll: 0,
      sideways: 0,
      dialog: null,
      field: null,
      notice: [],
    };
    this.set({});
  }

  /** Keys that arrive together are drawn once. */
  set(change: Partial<State>): void {
    this.state = { ...this.state, ...change };
    this.followSelection();
    this.nextDraw ??= setImmediate(() => this.drawNow());
  }

  drawNow(): void {
    if (this.nextDraw) clearImmediate(this.nextDraw);
    this.nextDraw = null;
    this.parts.draw(this.state);
  }

  /** Reads the repository again. The selection goes to `prefer`, else to a new conflict, else stays. */
  async reload(prefer?: string): Promise<void> {
    const facts = await readFacts(this.parts.commands);
    const { selected, stacks, paused, tab } = this.state;
    const conflict = facts.paused?.branch === paused?.branch ? undefined : facts.paused?.branch;
    const parent = stacks.branches.find(({ name }) => name === selected)?.parent;
    // A diff is named by its commits, but a ticket may have changed.
    for (const [key, page] of this.pages) if (page.wraps) this.pages.delete(key);
    this.set({
      ...facts,
      tab: conflict ? 'diff' : tab,
      selected: selectionIn(facts, [conflict, prefer, selected, parent, facts.stacks.current]),
    });
  }

  /** One page is read at a time, so that running down a long tree does not start a git for every branch. */
  private followSelection(): void {
    const { key, page, read } = requestPage(this.state, this.parts.commands, this.parts.style);
    const known = this.pages.get(key);
    if (key !== this.pageKey) this.state = { ...this.state, page, scroll: 0, sideways: 0 };
    if (known) this.state = { ...this.state, page: known };
    this.pageKey = key;
    if (known || !read || this.isReading) return;
    this.isReading = true;
    void read().then((result) => {
      this.isReading = false;
      this.pages.set(key, result);
      for (const old of [...this.pages.keys()].slice(0, -PAGES_KEPT)) this.pages.delete(old);
      this.set({});
    });
  }
}

function selectionIn({ rows, stacks }: Facts, wishes: (string | null | undefined)[]): string {
  return (
    wishes.find((wish) => wish && rows.some(({ name }) => name === wish)) ?? stacks.trunks[0] ?? stacks.trunk
  );
}
