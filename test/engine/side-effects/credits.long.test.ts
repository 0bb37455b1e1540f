import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

const [ANN, BOB, CY] = ['Ann <ann@example.com>', 'Bob <bob@example.com>', 'Cy <cy@example.com>'];
const ALL = [`Signed-off-by: ${ANN}`, `Co-authored-by: ${CY}`, 'Refs: 7,\n  8', `Co-authored-by: ${BOB}`];

async function byThree() {
  const repo = await scene();
  await repo.st('create', 'api');
  const commits = [
    [ANN, `Add api\n\nSee https://example.com\n\n${ALL[0]}\n${ALL[1]}`],
    [
      BOB,
      `fix: a typo\n\nco-authored-by: C. <CY@example.com>\n\nWhy: it was\nwrong.\n\n${ALL[2]}\n${ALL[0]}`,
    ],
    [BOB, `Test it\n\nCo-authored-by: ${ANN}`],
  ];
  for (const [index, [author, message]] of commits.entries()) {
    repo.commit(`File ${index}`);
    repo.git('commit', '--amend', `--author=${author}`, '-m', message);
  }
  return repo;
}

test.each([
  ['squash', 'api'],
  ['split --hunk --pick 1=first', 'api'],
  ['merge --local --method squash', 'main'],
])('%s ends the message with every trailer and author, once each', async (line, branch) => {
  const repo = await byThree();
  await repo.st(...line.split(' '));
  const show = (format) => repo.git('log', '-1', `--format=${format}`, branch);
  expect([show('%an <%ae>'), show('%(trailers)')]).toEqual([ANN, ALL.join('\n')]);
  expect(show('%B').match(/-by:/g)).toHaveLength(3);
  expect(show('%B')).toMatch(/example\.com\n[^]*fix: a typo\n\n *Why: it was\n *wrong\.\n[^]*Test it/);
});

test('squash -m keeps the credits, after the trailers of the new message', async () => {
  const repo = await byThree();
  await repo.st('squash', '-m', 'Add the API', '-m', 'Refs: 9');
  expect(repo.git('log', '-1', '--format=%B')).toBe(`Add the API\n\nRefs: 9\n${ALL[1]}\n${ALL[3]}`);
});
