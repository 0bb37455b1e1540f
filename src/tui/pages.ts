import { readDiff, type BranchDiff } from '../actions/diff.js';
import { pullRequestLabel } from '../commands/render/pull-request.js';
import { withoutControlCodes } from '../commands/render/safe-text.js';
import type { Style } from '../commands/render/style.js';
import { messageOf } from '../core/errors.js';
import { plural } from '../core/text.js';
import type { BranchView } from '../workflows/views/branch-view.js';
import type { Commands } from './commands.js';
import { selectedBranch, type Page, type PausedView, type State } from './state.js';

/** A minified file can be one line of megabytes. */
const LONGEST_LINE = 1000;

/** A page that is known at once, or its stand-in and how to read it. `key` is equal for equal pages. */
export interface PageRequest {
  key: string;
  page: Page;
  read?(): Promise<Page>;
}

export function requestPage(state: State, commands: Commands, style: Style): PageRequest {
  const { selected, paused, tab, stacks } = state;
  const branch = selectedBranch(state);
  const say = (title: string, ...lines: string[]): PageRequest => ({
    key: JSON.stringify([title, lines]),
    page: { title, lines, wraps: true },
  });
  if (paused?.branch === selected && tab === 'diff') return say('Conflict', ...conflictLines(paused, style));
  if (!branch) {
    const fact = stacks.trunks.includes(selected) ? 'is trunk' : 'is not tracked';
    return say(selected, style.dim(`${selected} ${fact}. Press n to start a branch on it.`));
  }
  if (tab === 'diff') {
    const title = `Diff of ${selected} on ${branch.parent}`;
    return {
      ...say(title, style.dim('Reading…')),
      key: JSON.stringify([title, branch.base, branch.head, branch.pr]),
      read: () =>
        commands
          .project()
          .then((project) => readDiff(project, branch, false))
          .then((diff) => ({
            title,
            wraps: false,
            ...diffLines(withoutControlCodes(diff), branch.pr, style),
          }))
          .catch((error) => say(title, ...withoutControlCodes(messageOf(error)).split('\n')).page),
    };
  }
  if (!branch.ticket)
    return say('Ticket', style.dim(`${selected} has no ticket. \`st ticket link <id>\` gives it one.`));
  const { id, url } = branch.ticket;
  const title = `Ticket ${id.replace(/\s/g, ' ')}`;
  return {
    ...say(title, style.dim('Reading…')),
    async read() {
      const { lines, error } = await commands.run(['ticket', 'show', '--', id]);
      return { title, wraps: true, lines: error && url ? [url, '', ...lines] : lines };
    },
  };
}

function conflictLines({ command, branch, parent, files }: PausedView, style: Style): string[] {
  const key = style.bold;
  return [
    style.red(`st ${command} is paused: ${branch} conflicts with ${parent}.`),
    ...files.map((file) => `  ${style.yellow(file.replace(/\s/g, ' '))}`),
    '',
    `Resolve the conflict in your editor; ${key('ctrl-z')} or ${key('q')} gives you the shell.`,
    `Then ${key('c')} stages the changed files and continues. ${key('a')} puts everything back.`,
  ];
}

function diffLines(
  { files, patch }: BranchDiff,
  pr: BranchView['pr'],
  style: Style,
): Pick<Page, 'lines' | 'anchors'> {
  const total = (side: 'added' | 'removed'): number =>
    files.reduce((sum, file) => sum + (file[side] ?? 0), 0);
  const size = `${plural(files.length, 'file')} ${style.green(`+${total('added')}`)} ${style.red(`-${total('removed')}`)}`;
  const link = pr ? `  ${pullRequestLabel(pr, style)} ${style.dim((pr.url ?? '').replace(/\s/g, ' '))}` : '';
  const lines = [(files.length > 0 ? size : style.dim('No changes yet.')) + link];
  const anchors: number[] = [];
  let isInHunk = false;
  for (const whole of patch ? patch.replace(/\n$/, '').split('\n') : []) {
    const line = whole.slice(0, LONGEST_LINE).replaceAll('\t', '    ');
    if (line.startsWith('diff --git ')) {
      isInHunk = false;
      const path =
        /^diff --git a\/(.*) b\/\1$/.exec(line)?.[1] ?? line.replace(/^diff --git (a\/.* b\/)?/, '');
      anchors.push(lines.push('', style.bold(style.yellow(`▸ ${path}`))) - 1);
    } else if (line.startsWith('@@')) {
      isInHunk = true;
      lines.push(style.cyan(line));
    } else if (isInHunk) {
      lines.push(line[0] === '+' ? style.green(line) : line[0] === '-' ? style.red(line) : line);
    } else if (!/^(index|---|\+\+\+|new file mode 100644)( |$)/.test(line)) {
      lines.push(style.dim(line));
    }
  }
  return { lines, anchors };
}
