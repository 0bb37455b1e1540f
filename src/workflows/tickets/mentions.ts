import type { Stacks } from '../../engine/graph/stacks.js';

/** Trackers link or move every ticket that a branch name or a PR mentions, so generated text names only its own. */
function otherTickets(stacks: Stacks, own: string | null): RegExp | null {
  if (own === null) return null;
  const linked = stacks
    .all()
    .flatMap((name) => /^([a-z][a-z\d]*)-\d+$/i.exec(stacks.meta(name).ticket ?? '')?.[1] ?? []);
  const keys = new Set([...stacks.project.settings.tickets.keys, ...linked]);
  if (keys.size === 0) return null;
  const notOwn = /^[a-z\d]+-\d+$/i.test(own) ? `(?!${own}(?![\\p{L}\\p{N}]))` : '';
  return new RegExp(`(?<![\\p{L}\\p{N}/])${notOwn}(${[...keys].join('|')})-(\\d+)(?![\\p{L}\\p{N}])`, 'giu');
}

/** For a branch name. */
export function withoutOtherTickets(stacks: Stacks, own: string | null, text: string): string {
  const pattern = otherTickets(stacks, own);
  return pattern ? text.replace(pattern, '') : text;
}

/** For a PR: a non-breaking hyphen reads the same to people, and is no id to a tracker. */
export function withOtherTicketsInert(stacks: Stacks, own: string | null, text: string): string {
  const pattern = otherTickets(stacks, own);
  return pattern ? text.replace(pattern, '$1\u2011$2') : text;
}
