import { shortId } from '../../core/text.js';
import type { CommitView } from '../../workflows/views/commit-view.js';
import type { Style } from './style.js';

export function commitLine({ oid, subject, author, date }: CommitView, style: Style): string {
  return `${style.yellow(shortId(oid))} ${subject} ${style.dim(`(${author}, ${date.slice(0, 10)})`)}`;
}
