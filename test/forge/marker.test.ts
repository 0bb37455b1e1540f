import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMarker, withBlockOf, withMarker, withoutMarkers } from '../../src/forge/marker.js';

const marker = { base: 'a'.repeat(40), parent: 7, ticket: 'ENG-1', more: true };
const changed = { ...marker, base: 'b'.repeat(40) };
const block = withMarker('', marker, 'Ticket: ENG-1');
const blockWith = (data) => `<!-- stitch:begin ${data} -->\n<!-- stitch:end -->`;

test('a block that is right is left byte for byte, whatever its line ends', () => {
  const body = `Before\n\n${block}\nAfter`.replaceAll('\n', '\r\n');
  expect(readMarker(body)).toEqual(marker);
  expect(withMarker(body, marker, 'Ticket: ENG-1')).toBe(body);
  expect(withMarker(block, changed)).toContain('Ticket: ENG-1');
});

test.each([
  ['a code fence', `\`\`\`\n${blockWith('{"parent":1}')}\n\`\`\``],
  ['inline code', 'It starts with `<!-- stitch:begin {"parent":1} -->`.'],
  ['a quotation', `> ${blockWith('{"parent":1}').replace('\n', '\n> ')}`],
  ['prose', 'It starts with <!-- stitch:begin and\ngoes on -->'],
])('a block that is only mentioned in %s is neither read nor rewritten', (_, mention) => {
  expect(readMarker(mention)).toBeNull();
  expect(readMarker(`${block}\n\n${mention}`)).toEqual(marker);
  expect(withMarker(`${block}\n\n${mention}`, changed)).toBe(`${withMarker(block, changed)}\n\n${mention}`);
});

test("when the end is deleted, the text that follows is the user's", () => {
  const body = `${block.replace('<!-- stitch:end -->', 'Mine')} up to \`<!-- stitch:end -->\``;
  expect(withMarker(body, changed, '')).toContain('Mine up to `<!-- stitch:end -->`');
});

test.each([
  '{"base":"--upload-pack=x","parent":-1,"ticket":"\\u001b[2J","more":"yes"}',
  '{"base":"main","parent":1e99,"ticket":["ENG-1"],"more":1}',
  '{"base":7,"parent":"7","ticket":"a\\nb"}',
])('fields that are not what they should be read as absent: %s', (data) => {
  expect(readMarker(blockWith(data))).toEqual({ base: null, parent: null, ticket: null, more: false });
});

test.each(['', '{', '[]', 'null', `{"ticket":"${'x'.repeat(3000)}"}`])(
  'damaged data %# is replaced',
  (data) => {
    expect(readMarker(blockWith(data))).toBeNull();
    expect(withMarker(blockWith(data), marker, 'Ticket: ENG-1')).toBe(block);
  },
);

test('a newer version is refused', () => {
  expect(() => readMarker(blockWith('{"version":3}'))).toThrow('format version 3');
});

test('text from elsewhere cannot pass for a block', () => {
  expect(withoutMarkers(`Copied\n\n${block}`)).toBe('Copied');
  expect(readMarker(withoutMarkers(`${block}\n${block}`))).toBeNull();
});

test('in any body, what was written is read back, and writing it again changes nothing', () => {
  const pieces = [
    block,
    '<!-- stitch:begin',
    '<!-- stitch:end -->',
    '-->',
    '```',
    '`',
    '> ',
    '\n',
    '\r\n',
    'x',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 10 }), (parts) => {
      const written = withMarker(parts.join(''), changed, '- `main`');
      expect(readMarker(written)).toEqual(changed);
      expect(withMarker(written, changed, '- `main`')).toBe(written);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("an old description takes today's block, with what readers see of it", () => {
  const former = { base: null, parent: 1, ticket: null, more: false };
  const present = { ...former, parent: 2 };
  const old = withMarker('Old words', former, 'Old list');

  expect(withBlockOf(old, withMarker('New words', present, 'New list'))).toBe(
    withMarker('Old words', present, 'New list'),
  );
  expect(withBlockOf(old, 'No block')).toBe(old);
});
