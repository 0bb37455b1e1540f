import { Box, Text } from 'ink';
import type { ReactElement } from 'react';
import sliceAnsi from 'slice-ansi';
import stringWidth from 'string-width';
import type { Style } from '../commands/render/style.js';
import { hintsFor } from './bindings.js';
import { fit } from './fit.js';
import { firstLine, layOut, linesOf, SMALLEST } from './layout.js';
import type { Dialog, Field, Hint, Page, State } from './state.js';
import type { Size } from './terminal.js';
import { treeLines } from './tree-lines.js';

interface Props {
  state: State;
  style: Style;
}

export function Screen({ state, style }: Props): ReactElement {
  const { size, field, dialog } = state;
  if (size.columns < SMALLEST.columns || size.rows < SMALLEST.rows) {
    return <Lines lines={['The window is too small.']} columns={size.columns} />;
  }
  const { isSideBySide, tree, page, status, dialog: dialogRoom } = layOut(state);
  const footer = [
    ...(field ? [fieldLine(field, size.columns - 1, style)] : status),
    hintLine(field?.hints ?? dialog?.hints ?? hintsFor(state), size.columns - 1, style),
  ];
  return (
    <Box flexDirection="column" width={size.columns} height={size.rows}>
      <Box flexDirection={isSideBySide ? 'row' : 'column'}>
        <TreePane state={state} style={style} room={tree} />
        {isSideBySide && (
          <Box width={2}>
            <Lines lines={['─┬', ...Array<string>(tree.rows).fill(' │')].map(style.dim)} columns={2} />
          </Box>
        )}
        {page.rows > 0 && (
          <PagePane
            page={state.page}
            scroll={state.scroll}
            sideways={state.page.wraps ? 0 : state.sideways}
            tone={state.focus === 'page' && !dialog ? 'cyan' : null}
            room={page}
            style={style}
          />
        )}
      </Box>
      {dialog && (
        <PagePane
          page={dialog}
          scroll={dialog.scroll}
          sideways={0}
          tone={dialog.tone}
          room={dialogRoom}
          style={style}
        />
      )}
      <Lines lines={footer.map((line) => ` ${line}`)} columns={size.columns} />
    </Box>
  );
}

function TreePane({ state, style, room }: Props & { room: Size }): ReactElement {
  const names = state.rows.flatMap(({ name }) => name ?? []);
  return (
    <Pane
      title="Stacks"
      place={`${names.indexOf(state.selected) + 1}/${names.length}`}
      tone={state.focus === 'tree' && !state.dialog ? 'cyan' : null}
      lines={treeLines(state, room, style)}
      room={room}
      style={style}
    />
  );
}

type PageProps = Pick<PaneProps, 'tone' | 'room' | 'style'> & {
  page: Page;
  scroll: number;
  sideways: number;
};

function PagePane({ page, scroll, sideways, tone, room, style }: PageProps): ReactElement {
  const all = linesOf(page, room.columns);
  const first = firstLine(page, scroll, room);
  const lines = all.slice(first, first + room.rows);
  return (
    <Pane
      title={page.title}
      place={all.length > room.rows ? `${first + 1}-${first + lines.length}/${all.length}` : ''}
      tone={tone}
      lines={lines.map((line) => ` ${sideways > 0 ? sliceAnsi(line, sideways) : line}`)}
      room={{ ...room, columns: room.columns + 1 }}
      style={style}
    />
  );
}

interface PaneProps {
  title: string;
  place: string;
  /** Null for the pane that the keys do not go to. */
  tone: Dialog['tone'] | null;
  lines: string[];
  room: Size;
  style: Style;
}

function Pane({ title, place, tone, lines, room, style }: PaneProps): ReactElement {
  const paint = style[tone ?? 'dim'];
  const end = place ? ` ${place} ─` : '';
  const name = fit(title, Math.max(1, room.columns - end.length - 4));
  const rule = '─'.repeat(Math.max(0, room.columns - stringWidth(name) - end.length - 3));
  const heading = `${paint('─')} ${tone ? style.bold(paint(name)) : name} ${paint(rule + end)}`;
  return (
    <Box width={room.columns} height={room.rows + 1} flexShrink={0}>
      <Lines lines={[heading, ...lines]} columns={room.columns} />
    </Box>
  );
}

function Lines({ lines, columns }: { lines: string[]; columns: number }): ReactElement {
  return <Text>{lines.map((line) => fit(line, columns)).join('\n')}</Text>;
}

function fieldLine({ label, before, after }: Field, columns: number, style: Style): string {
  const prompt = fit(label, Math.floor(columns / 2));
  const start = fit(before, Math.max(1, columns - stringWidth(prompt) - 4), 'start');
  const [under = ' ', ...rest] = after;
  const cursor = style.isColorSupported ? style.inverse(under) : `▏${under}`;
  return `${style.bold(style.cyan(prompt))} ${start}${cursor}${rest.join('')}`;
}

/** The last hint, which is the way out, stays when others do not fit. */
function hintLine(hints: Hint[], columns: number, style: Style): string {
  const parts = hints.map(([key, meaning]) => `${style.bold(key)} ${style.dim(meaning)}`);
  while (parts.length > 1 && stringWidth(parts.join('  ')) > columns)
    parts.splice(Math.max(0, parts.length - 3), 1);
  return parts.join('  ');
}
