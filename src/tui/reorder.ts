import type { Style } from '../commands/render/style.js';
import type { BranchView } from '../workflows/views/branch-view.js';
import { conflictsIn, type Outcome } from './commands.js';
import { confirm } from './dialogs.js';
import { clamp, layOut, stepOf } from './layout.js';
import { perform, predictedConflicts } from './perform.js';
import type { Hint } from './state.js';
import type { View } from './view.js';

const MOVES: Record<string, number> = { K: -1, 'shift-up': -1, J: 1, 'shift-down': 1 };
const HINTS: Hint[] = [
  ['↑↓', 'select'],
  ['K/J', 'move up/down'],
  ['enter', 'apply'],
  ['esc', 'cancel'],
];

/** The branch, all beneath it, and those above it up to a fork; the top one first, as in the tree. */
function runThrough(branch: BranchView, branches: BranchView[]): BranchView[] {
  const byName = new Map(branches.map((entry) => [entry.name, entry]));
  const onlyChild = ({ children }: BranchView): BranchView | undefined =>
    children.length === 1 ? byName.get(children[0] as string) : undefined;
  const run = [branch];
  for (let below = byName.get(branch.parent); below; below = byName.get(below.parent)) run.push(below);
  for (let above = onlyChild(branch); above; above = onlyChild(above)) run.unshift(above);
  return run;
}

/** Lets the user arrange a stack, while a dry run of each order says whether it would conflict. */
export class Reordering {
  private readonly original: string[];
  private readonly base: string;
  private order: string[];
  private cursor: number;
  private readonly previews = new Map<string, Outcome>();
  private previewing: Promise<void> | null = null;
  private isShowing = false;

  constructor(
    private readonly view: View,
    branch: BranchView,
  ) {
    const run = runThrough(branch, view.state.stacks.branches);
    this.order = this.original = run.map(({ name }) => name);
    this.base = (run.at(-1) ?? branch).parent;
    this.cursor = run.indexOf(branch);
  }

  async run(): Promise<void> {
    const { view } = this;
    if (this.order.length < 2) return view.set({ notice: ['A stack of one branch has no other order.'] });
    this.isShowing = true;
    const isAccepted = await this.arrange();
    while (isAccepted && this.previewing) await this.previewing;
    this.isShowing = false;
    view.set({ dialog: null, notice: [] });
    if (!isAccepted || this.changed().length === 0) return;
    const preview = this.preview();
    if (preview && conflictsIn(preview).length > 0) {
      const lines = predictedConflicts(preview, view.parts.style);
      if (!(await confirm(view, 'Reorder all the same?', lines))) return this.run();
    }
    await perform(view, ['reorder', '--', ...this.changed()], { select: this.order[this.cursor] });
  }

  private async arrange(): Promise<boolean> {
    for (;;) {
      this.show();
      const { name } = await this.view.parts.keyboard.next();
      if (['enter', 'escape', 'q'].includes(name)) return name === 'enter';
      const move = MOVES[name];
      const to = clamp(this.cursor + (move ?? stepOf(name, 10) ?? 0), 0, this.order.length - 1);
      if (move)
        this.order = this.order.toSpliced(this.cursor, 1).toSpliced(to, 0, this.order[this.cursor] as string);
      this.cursor = to;
    }
  }

  /** The part of the order that differs, bottom first. The rest is left out, as it may be frozen. */
  private changed(): string[] {
    const differs = this.order.map((name, index) => name !== this.original[index]);
    return this.order.slice(differs.indexOf(true), differs.lastIndexOf(true) + 1).reverse();
  }

  private preview(): Outcome | undefined {
    return this.previews.get(this.changed().join(' '));
  }

  private show(): void {
    if (!this.isShowing) return;
    const { view } = this;
    const { style, commands } = view.parts;
    const changed = this.changed();
    const preview = this.preview();
    if (changed.length > 0 && !preview) {
      this.previewing ??= commands.run(['reorder', '--dry-run', '--', ...changed]).then((outcome) => {
        this.previews.set(changed.join(' '), outcome);
        this.previewing = null;
        this.show();
      });
    }
    const conflicts = preview ? conflictsIn(preview) : [];
    const lines = this.order.map((name, index) => {
      const conflict = conflicts.find(({ branch }) => branch === name);
      const label = index === this.cursor ? `${style.cyan('❯')} ○ ${style.inverse(name)}` : `  ○ ${name}`;
      return conflict ? `${label}  ${style.red('✗ conflicts')}` : label;
    });
    const dialog = {
      title: 'Reorder',
      tone: 'cyan' as const,
      hints: HINTS,
      wraps: false,
      scroll: 0,
      lines: [...lines, style.dim(`  ○ ${this.base}`)],
    };
    const notice = changed.length === 0 ? [style.dim('This is the present order.')] : verdict(preview, style);
    // Room for a conflict is kept, so that the list holds still.
    view.set({ dialog, notice: notice.length > 1 ? notice : [...notice, ''] });
    view.set({ dialog: { ...dialog, scroll: this.cursor - Math.floor(layOut(view.state).dialog.rows / 2) } });
  }
}

function verdict(preview: Outcome | undefined, style: Style): string[] {
  if (!preview) return [style.dim('Looking for conflicts…')];
  if (!preview.error)
    return [
      `${style.green('✓')} No conflicts.`,
      ...preview.remarks,
      ...preview.lines.filter((line) => line.startsWith(' ')),
    ];
  return conflictsIn(preview).length > 0 ? predictedConflicts(preview, style) : preview.lines;
}
