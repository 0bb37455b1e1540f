import { expect, test } from 'vitest';
import { splitAtConflicts } from '../../src/actions/resolve/markers.js';
import { readMarker } from '../../src/forge/marker.js';
import { parseRemoteUrl } from '../../src/forge/remote-url.js';
import { authorOf, bodyOf, parseCommit, subjectOf } from '../../src/git/commit.js';
import { descriptionOf, withDescription } from '../../src/tickets/files/body.js';
import { LAYOUTS } from '../../src/tickets/files/layouts.js';
import { unwrapBody, wrapBody } from '../../src/tickets/git/ticket-file.js';
import { repository } from '../tickets/files/repository.js';
import { PICOAI_ID, SAMPLES } from '../tickets/files/samples.js';
import { A } from './samples.js';

/** Long enough that a parser whose time grows with the square of it runs past the test's timeout. */
const runs = (...units: string[]) => units.map((unit) => unit.repeat(1_000_000 / unit.length));
const tk = LAYOUTS.find(({ name }) => name === 'tk');

test('a long run of one character does not stall the reading of a remote URL', () => {
  for (const run of runs('/', '@', ':', 'a@', '.git/')) {
    for (const url of [`git@example.com:a${run}!`, `https://example.com/a${run}!`, `${run}!`])
      expect(parseRemoteUrl(url)?.path ?? null).toBeNull();
  }
});

test('a long run of one character does not stall the reading of a commit', () => {
  for (const run of runs(' ', '<', '\r', ' <')) {
    const commit = parseCommit(A, Buffer.from(`author ${run}\n\na${run}b\n\nc`));
    expect([subjectOf(commit).length, bodyOf(commit), authorOf(commit).email]).toEqual([
      run.length + 2,
      'c',
      '',
    ]);
  }
});

test('a long run of unfinished markers does not stall the reading of a PR body or a conflict', () => {
  for (const run of runs('<!-- stitch:begin', '`a\n', '\n```a', ' ', '<', '-')) {
    expect(readMarker(`<!-- stitch:begin${run}`)).toBeNull();
    expect(splitAtConflicts(`${run}x`, A)?.conflicts).toEqual([]);
  }
});

test("a long run of one character does not stall the reading or editing of a ticket's description", () => {
  for (const run of runs(' ', '\\', '*', '#')) {
    const text = `a\n${run}b`;
    expect(unwrapBody(wrapBody(text)) === text).toBe(true);
    expect(descriptionOf(tk, withDescription(tk, text, 'Title', text), 'Title') === text).toBe(true);
  }
});

test('a description of one heading, repeated, is replaced by one of another', () => {
  const [old, given] = runs('## Notes\n\n', '## Design\n');
  const body = withDescription(tk, old, 'Title', given);
  expect([body.startsWith('## Design'), body.endsWith('## Notes\n')]).toEqual([true, true]);
});

test('a log entry that lists more pull requests than a call takes arguments is read', async () => {
  const log = JSON.stringify({ changes: { prs: Array(130_000).fill('http:') } });
  const tracker = await repository({
    ...SAMPLES.picoai,
    [`.tickets/${PICOAI_ID}/logs/many.jsonl`]: log,
  }).open();
  expect((await tracker.show(PICOAI_ID)).pullRequests).toEqual(['http:']);
});
