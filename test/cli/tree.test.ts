import { expect, test } from 'vitest';
import { layOutTree } from '../../src/commands/render/tree.js';

const drawn = (parents: Record<string, string>) => {
  const branches = Object.entries(parents).map(([name, parent]) => ({ name, parent }));
  return layOutTree({ trunk: 'main', trunks: ['main'], current: null, branches } as never).map(
    ({ graph, name }) => `${graph} ${name ?? ''}`.trim(),
  );
};

test('the first child keeps its lane, and the others share the next', () => {
  expect(drawn({ a: 'main', top: 'a', b: 'main', c: 'main', aside: 'untracked' })).toEqual([
    ...['○ aside', '○ untracked'],
    ...['○ top', '○ a', '│ ○ b', '├─┘', '│ ○ c', '○─┘ main'],
  ]);
});

test('a stack may be far higher than the call stack', () => {
  const parents = Array.from({ length: 20_000 }, (_, index) => [
    `b${index}`,
    index ? `b${index - 1}` : 'main',
  ]);
  expect(drawn(Object.fromEntries(parents)).slice(0, 2)).toEqual(['○ b19999', '○ b19998']);
});
