import { expect, test } from 'vitest';
import { TicketGraph } from '../../src/tickets/dependencies.js';
import { inferTicketId } from '../../src/tickets/infer.js';

test.each([
  ['ENG-12-for-5.2', 'ENG-12'],
  ['me/eng-12-x', 'ENG-12'],
  ['AB2-7_x', 'AB2-7'],
  ['fix-utf-8', null],
  ['sha-256', null],
  ['2026-01-05-notes', null],
  ['eng-12abc', null],
  ['xeng-12', null],
  ['t-abcdef-eng-3', 'ENG-3'],
])('with the keys ENG and AB2, %s gives %s', (branch, id) => {
  expect(inferTicketId(branch, ['ENG', 'AB2'])).toBe(id);
});

const ticketsOf = (dependencies) =>
  Object.entries(dependencies).map(([id, dependsOn]) => ({
    id,
    dependsOn,
    groups: [],
    status: 'todo',
    kind: 'work',
    claim: null,
  }));

test('a chain ends where tickets fork or join', () => {
  const tickets = ticketsOf({
    a: [],
    b: ['a'],
    c: ['b'],
    d: ['b'],
    e: ['d'],
    f: ['c', 'e'],
    g: ['f'],
    alone: [],
  });
  const chains = new TicketGraph(tickets as never).chains(tickets as never);
  expect(chains.map((chain) => chain.map(({ id }) => id).join(''))).toEqual(['ab', 'de', 'fg']);
});

test('cycles and missing dependencies are problems, and make no chain', () => {
  const tickets = ticketsOf({ a: ['b'], b: ['a'], c: ['gone'] });
  const graph = new TicketGraph(tickets as never);
  expect(graph.problems().map(({ message }) => message)).toEqual([
    expect.stringContaining('c depends on gone'),
    expect.stringContaining(': a, b.'),
  ]);
  expect(graph.chains(tickets as never)).toEqual([]);
});
