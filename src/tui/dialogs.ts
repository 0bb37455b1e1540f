import { withoutControlCodes } from '../commands/render/safe-text.js';
import type { Key } from './keyboard.js';
import { firstLine, layOut, stepOf } from './layout.js';
import type { Dialog, Field, Hint } from './state.js';
import type { View } from './view.js';

type Content = Pick<Dialog, 'title' | 'lines' | 'tone'>;

/** Shows a dialog, which scrolls, until one of `answers` is pressed. */
async function converse(
  view: View,
  content: Content & Pick<Dialog, 'hints'>,
  answers: string[],
): Promise<string> {
  const outer = view.state.dialog;
  let dialog: Dialog = { ...content, wraps: true, scroll: 0 };
  for (;;) {
    view.set({ dialog });
    const { name } = await view.parts.keyboard.next();
    if (answers.includes(name)) {
      view.set({ dialog: outer });
      return name;
    }
    const room = layOut(view.state).dialog;
    dialog = { ...dialog, scroll: firstLine(dialog, dialog.scroll + (stepOf(name, room.rows) ?? 0), room) };
  }
}

export async function tell(view: View, content: Content): Promise<void> {
  const hints: Hint[] = [
    ['↑↓', 'scroll'],
    ['esc', 'close'],
  ];
  await converse(view, { ...content, hints }, ['escape', 'enter', 'q', '?']);
}

/** Only `y` agrees, so that a stray Enter changes nothing. */
export async function confirm(view: View, title: string, lines: string[]): Promise<boolean> {
  const hints: Hint[] = [
    ['y', 'yes'],
    ['n', 'no'],
  ];
  const answer = await converse(view, { title, lines, tone: 'yellow', hints }, [
    'y',
    'Y',
    'n',
    'N',
    'escape',
    'q',
  ]);
  return answer.toLowerCase() === 'y';
}

/** Null when the user backs out. `watch` sees each key that does not end the question, and the text after it. */
export async function ask(
  view: View,
  { label, text = '', hints }: Pick<Field, 'label' | 'hints'> & { text?: string },
  watch?: (text: string, key: Key) => void,
): Promise<string | null> {
  let field: Field = { label, hints: [...hints, ['esc', 'cancel']], before: text, after: '' };
  for (;;) {
    view.set({ field });
    const key = await view.parts.keyboard.next();
    if (key.name === 'enter' || key.name === 'escape') {
      view.set({ field: null });
      return key.name === 'enter' ? (field.before + field.after).trim() : null;
    }
    field = { ...field, ...edited(field, key) };
    watch?.(field.before + field.after, key);
  }
}

function edited({ before, after }: Field, { name, text }: Key): Partial<Field> {
  const [last = '', first = ''] = [[...before].at(-1), [...after][0]];
  const [shorter, rest] = [before.slice(0, before.length - last.length), after.slice(first.length)];
  switch (name) {
    case 'backspace':
      return { before: shorter };
    case 'delete':
      return { after: rest };
    case 'left':
      return { before: shorter, after: last + after };
    case 'right':
      return { before: before + first, after: rest };
    case 'home':
    case 'ctrl-a':
      return { before: '', after: before + after };
    case 'end':
    case 'ctrl-e':
      return { before: before + after, after: '' };
    case 'ctrl-u':
      return { before: '' };
    case 'ctrl-k':
      return { after: '' };
    case 'ctrl-w':
      return { before: before.replace(/[^\s/-]*[\s/-]*$/, '') };
    default:
      return { before: before + withoutControlCodes(text) };
  }
}
