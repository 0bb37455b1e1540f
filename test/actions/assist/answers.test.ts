import { expect, test } from 'vitest';
import { splitAtConflicts } from '../../../src/actions/resolve/markers.js';
import { judgeAnswer } from '../../../src/actions/resolve/request.js';
import { resolutions } from './stand-in.js';

const PICK = 'abc1234def';
const conflict = (ours = 'ours\n', theirs = 'theirs\n', size = 7) =>
  `${'<'.repeat(size)} HEAD\n${ours}${'='.repeat(size)}\n${theirs}${'>'.repeat(size)} abc1234 (Add ui)\n`;

/** The file as it would be written, or why the answer is not taken. */
function outcome(text: string, answer: string | object) {
  const file = { name: 'a.txt', ...splitAtConflicts(text, PICK) } as never;
  const verdict = judgeAnswer(typeof answer === 'string' ? answer : JSON.stringify(answer), [file]);
  return verdict.kind === 'resolved' ? verdict.texts.get(file) : `${verdict.kind}: ${verdict.reason}`;
}

test.each([
  ['two conflicts, one deleted', `a\n${conflict()}b\n${conflict()}c`, ['one', ''], 'a\none\nb\nc'],
  ['CRLF among LF', `a\n${conflict().replaceAll('\n', '\r\n')}b\n`, ['x\ny\n'], 'a\nx\r\ny\r\nb\n'],
  ['a byte-order mark', conflict('\uFEFFours\n', '\uFEFFtheirs\n'), ['x\n'], '\uFEFFx\n'],
  ['longer markers', conflict('a\n', 'b\n', 12), ['$&\n'], '$&\n'],
  ['an underlined heading', conflict('Licence\n=======\n'), ['Licence\n=======\n'], 'Licence\n=======\n'],
])('only the conflicts are replaced: %s', (_, text, replacements, expected) => {
  expect(outcome(text, resolutions({ 'a.txt': replacements }))).toBe(expected);
});

test('the answer is found among chatter and code fences', () => {
  const json = JSON.stringify(resolutions({ 'a.txt': ['{x}'] }), null, 2);
  expect(outcome(conflict(), `I kept {both}:\n\`\`\`json\n${json}\n\`\`\`\n`)).toBe('{x}\n');
});

test.each([
  ['Done!', 'rejected: it is not the JSON object that was asked for'],
  [resolutions({ 'a.txt': ['x'], '../b': ['y'] }), 'rejected: it changes "../b", which was not sent'],
  [resolutions({}), 'rejected: it leaves out a.txt'],
  [resolutions({ 'a.txt': ['x', 'y'] }), 'rejected: it does not give one string for each conflict in a.txt'],
  [resolutions({ 'a.txt': [conflict()] }), 'rejected: it leaves conflict markers in a.txt'],
  [resolutions({ 'a.txt': ['ours\n=======\ntheirs'] }), 'rejected: it leaves conflict markers in a.txt'],
  [resolutions({ 'a.txt': ['\u001b[0mx'] }), 'rejected: it puts control codes in a.txt'],
  [{ unsure: 'The sides disagree.' }, 'unsure: The sides disagree.'],
])('%j is not taken', (answer, expected) => {
  expect(outcome(conflict(), answer)).toBe(expected);
});

test('markers that are half removed, or are not from this commit, are not read as a conflict', () => {
  expect(splitAtConflicts(conflict().replace('<<<<<<< HEAD\n', ''), PICK)).toBeNull();
  expect(splitAtConflicts(`${conflict()}<<<<<<< HEAD\n`, PICK)).toBeNull();
  expect(splitAtConflicts(conflict().replace('abc1234', 'example'), PICK)).toBeNull();
});
