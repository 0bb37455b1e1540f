import { expect, test } from 'vitest';
import { editText } from '../../../src/actions/generate/edit-text.js';
import { openProject } from '../../../src/engine/project.js';
import { scene } from '../../support/scene.js';
import { markerOf, textOf } from '../submit/observe.js';
import { standIn } from './stand-in.js';

test('submit --ai-body describes each new PR from its own diff, commits, template and ticket', async () => {
  const repo = await scene()
    .commit('Add a template', { '.github/pull_request_template.md': '## Risks\n' })
    .withGitHub();
  const { id } = (await repo.json('ticket', 'new', 'Pay by card', '--body', 'Cards must work.')).data;
  await repo.branch('api', { 'a.lock': 'a long line\n'.repeat(30_000), 'pay.ts': 'charge();\n' }, '-t', id);
  await repo.stack('ui');
  const agent = standIn(repo);
  await repo.st('submit', '--ai-body', '--dry-run');
  expect(agent.calls()).toEqual([]);

  agent.runs('exit 1');
  expect((await repo.run('submit', '--ai-body')).stderr).toContain('Nothing was pushed.');
  expect(repo.origin.branches()).toEqual(['main']);

  agent.answers('Charges cards.');
  agent.answers('Shows the form.');
  await repo.st('submit', '--ai-body');

  expect([textOf(repo, 'api'), textOf(repo, 'ui')]).toEqual(['Charges cards.', 'Shows the form.']);
  const [, api, ui] = agent.calls().map(({ prompt }) => prompt);
  for (const part of ['+charge();', 'Add api', '## Risks', `${id}: Pay by card`, 'Cards must work.'])
    expect(api).toContain(part);
  expect(api.length).toBeLessThan(110_000);
  expect(ui).toContain('+ui');
  expect(ui).not.toContain('charge');

  expect((await repo.json('submit', '--ai-body')).warnings).toEqual([
    expect.stringContaining('so not #1, #2'),
  ]);
  expect(agent.calls()).toHaveLength(3);
});

test("generate replaces the description, keeps Stitch's block, can be undone, and yields to an edit made meanwhile", async () => {
  const repo = await scene().withGitHub();
  await repo.branch('api', { 'api.txt': 'api\n' }, '-t', 'ENG-1');
  const agent = standIn(repo);
  expect((await repo.run('generate', '--pr-body')).stderr).toContain('st submit --ai-body');
  await repo.st('submit', '--body', 'Fixes #7');
  const before = repo.github.pull('api').body;
  const marker = markerOf(repo, 'api');

  agent.answers('A preview.');
  expect((await repo.st('generate', '--pr-body', '--dry-run')).stdout).toContain('A preview.');
  expect(repo.github.pull('api').body).toBe(before);

  agent.answers('\u001b[1mFixes #7\u001b[0m, closes #8, after ENG-2.\n<!-- stitch:begin {"ticket":"X"} -->');
  const { data } = await repo.json('generate', '--pr-body');

  const body = 'Fixes #7, See #8, after ENG\u20112.\n&lt;!-- stitch:begin {"ticket":"X"} -->';
  expect(data).toMatchObject({ number: 1, agent: 'claude', body, previousBody: 'Fixes #7' });
  expect(repo.github.pull('api').body).toBe(before.replace('Fixes #7', body));
  expect(markerOf(repo, 'api')).toEqual(marker);

  await repo.st('undo', '--yes');
  expect(repo.github.pull('api').body).toBe(before);

  agent.answers('Too late.');
  repo.github.intercept(/graphql/, {
    when: 'after',
    run: () => repo.github.editPull('api', { body: 'By a colleague' }),
  });
  expect((await repo.json('generate', '--pr-body')).code).toBe(9);
  expect(repo.github.pull('api').body).toBe('By a colleague');
});

test("--edit needs a terminal, and uses git's editor; an empty text cancels", async () => {
  const repo = await scene();
  expect((await repo.run('generate', '--edit')).stderr).toContain('--edit needs a terminal');
  const reporter = { progress() {}, note() {}, warn() {}, debug() {} };
  const editWith = async (GIT_EDITOR: string) => {
    const host = {
      cwd: repo.dir,
      env: { ...repo.env, GIT_EDITOR },
      reporter,
      signal: undefined,
      interactive: true,
    };
    return editText(await openProject(host), '# Heading');
  };
  expect(await editWith('echo more >>')).toBe('# Heading\nmore');
  await expect(editWith(': >')).rejects.toMatchObject({ code: 'interrupted' });
});
