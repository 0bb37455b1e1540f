import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { breaksBetween } from '../../scripts/offer/compare.js';
import { describeOffer } from '../../scripts/offer/describe.js';

const RELEASES = 'test/project/releases';
const offerOf = (file) => JSON.parse(readFileSync(`${RELEASES}/${file}`, 'utf8'));
const first = offerOf('0.1.0.json');

test.each(readdirSync(RELEASES))('all that %s lists is still offered', async (file) => {
  expect(breaksBetween(offerOf(file), await describeOffer('.'))).toEqual([]);
});

test.each([
  'st restack',
  'st completions means st completion',
  'st ss means st submit',
  'st --yes is also -y',
  'st merge --method takes squash',
  'st rename <1> takes any value',
  'setting merge.strategy takes together',
  'variable ST_GITHUB_TOKEN',
  'error conflict exits with 3',
  'tool st_submit draft is a boolean',
  'action input timeout',
  'action output merged',
  'bin stitch',
])('taking away "%s" is a break', (fact) => {
  const facts = first.facts.filter((other) => other !== fact);
  expect(breaksBetween(first, { ...first, facts })).toEqual([`lost: ${fact}`]);
});

test('an old command may not ask for more, but a new one may', () => {
  const demands = { ...first.demands, 'st sync needs <1>': ['st sync'], 'st pick needs <1>': ['st pick'] };
  expect(breaksBetween(first, { ...first, facts: [...first.facts, 'st pick'], demands })).toEqual([
    'new demand: st sync needs <1>',
  ]);
});

const text = { type: 'string' };
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const list = (items) => ({ type: 'array', items });
const [push, close] = [object({ kind: { const: 'push' }, to: text }), object({ kind: { const: 'close' } })];

test.each([
  ['a new key', object({ a: text }), object({ a: text, b: text }), []],
  ['a new value', { enum: ['a', 'b'] }, { enum: ['a', 'b', 'c'] }, []],
  ['a list of values that is opened', { enum: ['a', 'b'] }, text, []],
  ['a null that is gone', { type: ['null', 'string'] }, text, []],
  ['a new member', { anyOf: [push, close] }, { anyOf: [push, close, object({ kind: { const: 'x' } })] }, []],
  ['a lost key', list(object({ a: text })), list(object({})), ['[] lost the key a']],
  ['an optional key', object({ a: text }), { ...object({ a: text }), required: [] }, [' lost the key a']],
  ['a new null', object({ a: text }), object({ a: { type: ['null', 'string'] } }), ['.a may now be null']],
  ['another type', text, { type: 'number' }, [' may now be number']],
  ['a renamed value', { enum: ['a', 'b'] }, { enum: ['a', 'c'] }, [' lost the value "b"']],
  ['a lost member', { anyOf: [push, close] }, push, ['.kind lost the value "close"']],
  [
    'a member without the shared keys',
    { anyOf: [push, close] },
    { anyOf: [push, close, object({ to: text })] },
    [' lost the key kind'],
  ],
])('in JSON, %s is judged as a reader would meet it', (_, before, after, breaks) => {
  const offer = (data) => ({ facts: [], demands: {}, schema: { $defs: { 'st-ls': data } } });
  expect(breaksBetween(offer(before), offer(after))).toEqual(breaks.map((end) => `JSON.st-ls${end}`));
});
