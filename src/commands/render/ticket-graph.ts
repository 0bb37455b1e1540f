import type { Graph } from '../../actions/ticket-overview.js';
import { shortened } from './tickets.js';

/** Nodes get made-up names, and in labels every sign becomes an entity, so that no title is read as syntax. */
export function toMermaid({ tickets, edges }: Graph): string[] {
  const nodes = new Map(tickets.map(({ id }, index) => [id, `t${index}`]));
  const escape = (text: string): string =>
    text.replace(/[^\p{L}\p{N} .,:/-]/gu, (sign) => `#${sign.codePointAt(0)};`);
  return [
    'flowchart LR',
    ...tickets.map(
      ({ id, title, status }) =>
        `  ${nodes.get(id)}["${escape(`${id}: ${shortened(title, 60)}`)}<br>${status}"]`,
    ),
    ...edges.map(
      ({ from, to, kind }) => `  ${nodes.get(from)} ${kind === 'blocks' ? '-->' : '-.-'} ${nodes.get(to)}`,
    ),
  ];
}

export function toDot({ tickets, edges }: Graph): string[] {
  const escape = (text: string): string => text.replace(/["\\]/g, '\\$&');
  return [
    'digraph tickets {',
    '  rankdir=LR;',
    ...tickets.map(
      ({ id, title, status }) =>
        `  "${escape(id)}" [label="${escape(`${id}: ${shortened(title, 60)}`)}\\n${status}"];`,
    ),
    ...edges.map(
      ({ from, to, kind }) =>
        `  "${escape(from)}" -> "${escape(to)}"${kind === 'contains' ? ' [style=dashed]' : ''};`,
    ),
    '}',
  ];
}
