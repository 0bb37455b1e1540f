import { expect } from 'vitest';
import { readMarker } from '../../../../src/forge/marker.js';
import { amend, swapApiAndUi } from '../../../actions/submit/observe.js';
import type { TestForge } from '../driver.js';
import { opensPull } from '../relay.js';
import { eventually, scenariosOn } from '../site.js';

const textOf = ({ body }) => body.split('<!-- stitch:begin')[0].trim();

export function submitting(forge: TestForge) {
  const scenario = scenariosOn(forge);
  const { label } = forge.kind;

  scenario('a stack is submitted once, and again only where it was amended', async (site) => {
    const { repo, origin, web, network } = site;
    await repo.stack('api', 'ui', 'docs');
    expect(await network.writesDuring(() => repo.st('submit', '--dry-run'))).toEqual([]);
    expect(origin.branches()).toEqual(['main']);

    const { stdout } = await repo.st('submit');

    expect(await site.pulls()).toEqual(['api → main', 'ui → api', 'docs → ui']);
    const [api, ui, docs] = await web.pulls();
    expect(stdout).toContain(label(docs.number));
    expect(readMarker(ui.body)).toMatchObject({ base: repo.head('api'), parent: api.number });
    const links = `- ${label(docs.number)}\n- ${label(ui.number)} ← this one\n- ${label(api.number)}`;
    expect(ui.comments).toMatchObject([{ body: expect.stringContaining(links) }]);
    expect(await network.writesDuring(() => repo.st('submit'))).toEqual([]);

    await repo.st('checkout', label(ui.number));
    await amend(repo);
    await repo.st('submit');

    expect(origin.head('docs')).toBe(repo.head('docs'));
    expect((await web.pulls()).slice(0, 2)).toMatchObject(
      [api, ui].map(({ body, comments }) => ({ body, comments })),
    );
    expect(readMarker((await site.pull('docs')).body).base).toBe(repo.head('ui'));
    expect(await network.writesDuring(() => repo.st('submit'))).toEqual([]);
  });

  scenario("the commit's text and the template reach the PR as text, never as commands", async (site) => {
    const { repo, network } = site;
    repo.commit('Add a template', { [forge.templatePath]: '## Checks\n- [ ] Tested\n' });
    repo.git('push', '--quiet', 'origin', 'main');
    await repo.stack('me/café#1');
    repo.git('commit', '--amend', '-m', 'Add the café "API" <b>', '-m', '/close', '-m', '/merge');

    await repo.st('submit');

    const pull = await site.pull('me/café#1');
    expect(pull).toMatchObject({ state: 'open', title: 'Add the café "API" <b>' });
    expect(textOf(pull)).toMatch(/^\W*close\n\n\W*merge\n\n## Checks\n- \[ \] Tested$/);
    expect(await network.writesDuring(() => repo.st('submit'))).toEqual([]);
  });

  scenario('a resubmit leaves the draft, text and comments that people set on the web', async (site) => {
    const { repo, web } = site;
    await repo.stack('api', 'ui');
    await repo.st('submit', '--draft');
    const { number, body } = await site.pull('ui');
    await web.editPull(number, { body: `Read me first\n\n${body}\nAnd last` });
    await web.comment(number, '<!-- stitch:stack {"version":1} -->\nA copy');
    const { comments } = await site.pull('ui');

    await repo.st('checkout', 'api');
    await amend(repo);
    await repo.st('submit');

    const ui = await site.pull('ui');
    expect(ui).toMatchObject({ title: 'Add ui', draft: true, comments });
    expect(ui.body).toMatch(/^Read me first\n\n<!--.*-->\nAnd last$/s);
    expect(readMarker(ui.body).base).toBe(repo.head('api'));

    await repo.st('submit', '--ready', '--only');
    await web.editPull(await site.numberOf('api'), { title: 'My own title' });
    await repo.st('submit');
    expect(await web.pulls()).toMatchObject([
      { title: 'My own title', draft: false },
      { title: 'Add ui', draft: true },
    ]);
  });

  scenario(
    'reviewers, labels and assignees are added, and naming them again costs no approval',
    async (site) => {
      const { repo, web } = site;
      const { reviewer, colleague } = web.logins;
      await web.protect('main', { approvals: 1 });
      await repo.stack('api');
      const submit = () =>
        repo.st('submit', '--reviewers', reviewer, '--labels', 'a,b', '--assignees', colleague);

      await submit();
      expect(await web.pulls()).toMatchObject([
        { reviewers: [reviewer], labels: ['a', 'b'], assignees: [colleague] },
      ]);

      await web.approve(await site.numberOf('api'));
      await submit();
      await repo.st('merge', ...site.quickly);
      expect(await site.pulls()).toEqual(['api merged']);
    },
  );

  scenario('swapping two branches, and undoing and redoing that, marks no PR as merged', async (site) => {
    const { repo, origin } = site;
    await site.submitted('api', 'ui');
    const tips = () => [origin.head('api'), origin.head('ui')];
    const before = tips();
    await swapApiAndUi(repo);

    await repo.st('submit');
    expect(await site.pulls()).toEqual(['api → ui', 'ui → main']);

    await repo.st('undo', '--yes');
    expect([tips(), await site.pulls()]).toEqual([before, ['api → main', 'ui → api']]);

    await repo.st('redo', '--yes');
    expect(await site.pulls()).toEqual(['api → ui', 'ui → main']);
  });

  scenario(
    'undoing a first submit closes its PRs and deletes its branches; redo restores them',
    async (site) => {
      const { repo, origin } = site;
      const state = () => [repo.refs(), origin.branches()];
      await repo.stack('api', 'ui');
      const before = state();
      await repo.st('submit');
      const after = state();

      expect((await repo.run('undo')).code).toBe(5);
      await repo.st('undo', '--dry-run');
      expect(state()).toEqual(after);

      await repo.st('undo', '--yes');
      expect([state(), await site.pulls()]).toEqual([before, ['api closed', 'ui closed']]);

      expect((await repo.run('redo')).code).toBe(5);
      await repo.st('redo', '--yes');
      expect([state(), await site.pulls()]).toEqual([after, ['api → main', 'ui → api']]);
    },
  );

  scenario('a reused name gets a new PR, and is not cleaned up for the old one', async (site) => {
    const { repo, web } = site;
    await site.submitted('fix');
    await web.merge(await site.numberOf('fix'), 'squash');
    repo.git('switch', '--quiet', 'main');
    repo.git('pull', '--quiet');
    repo.git('branch', '-D', 'fix');
    await repo.branch('fix', { 'again.txt': 'again\n' });

    expect((await repo.json('sync')).data.deleted).toEqual([]);
    await repo.st('submit');

    expect(await site.pulls()).toEqual(['fix merged', 'fix → main']);
    expect((await repo.json('sync')).data.deleted).toEqual([]);
    expect(repo.metadata('fix').prInfo.number).toBe(await site.numberOf('fix'));
  });

  scenario("a colleague's commit is never pushed over, even after a fetch", async (site) => {
    const { repo, origin } = site;
    await site.submitted('api');
    const theirs = site.colleaguePushes('api', 'Fix rounding');
    repo.git('fetch', '--quiet');
    await amend(repo);

    const { code, stderr } = await repo.run('submit');

    expect([code, stderr]).toEqual([9, expect.stringContaining('Fix rounding')]);
    expect(origin.head('api')).toBe(theirs);
  });

  scenario('a push that the server refuses shows why, and leaves the bases as they were', async (site) => {
    const { repo, origin, web } = site;
    await site.submitted('api', 'ui');
    await web.forbidForcePushes('api');
    const before = [origin.head('api'), origin.head('ui')];
    await swapApiAndUi(repo);

    const { ok, error } = await repo.json('submit');

    expect([ok, JSON.stringify(error)]).toEqual([false, expect.stringContaining('protected')]);
    expect([origin.head('api'), origin.head('ui')]).toEqual(before);
    expect(await site.pulls()).toEqual(['api → main', 'ui → api']);
  });

  scenario('a rate limit halfway is waited out; a long one stops with each PR recorded', async (site) => {
    const { repo, web, network } = site;
    await repo.stack('db', 'api', 'ui');
    const limit = (seconds: string) =>
      network.intercept(opensPull, { skip: 1, status: 429, headers: { 'retry-after': seconds } });
    limit('3600');

    const { code, stderr } = await repo.run('submit');
    expect([code, stderr]).toEqual([4, expect.stringContaining('lifts in about 60 min')]);
    expect(repo.metadata('db').prInfo.number).toBe(await site.numberOf('db'));

    limit('0');
    await repo.st('submit');
    expect(await site.pulls()).toEqual(['db → main', 'api → db', 'ui → api']);
    expect((await web.pulls()).map(({ comments }) => comments.length)).toEqual([1, 1, 1]);
  });

  scenario("a stranger's PR from a fork's branch of the same name is left alone", async (site) => {
    const { repo, web } = site;
    const fork = await web.fork('colleague');
    const stranger = site.clone();
    stranger.commit('Their fix');
    stranger.git('push', '--quiet', fork.url, 'HEAD:refs/heads/fix');
    const theirs = await web.openPull({ head: 'fix', base: 'main', body: 'Theirs', fork });

    await site.submitted('fix');
    expect(await web.pulls()).toMatchObject([{ body: 'Theirs' }, { head: 'fix', fromFork: false }]);

    await web.merge(theirs, 'squash');
    await repo.st('sync');
    expect(repo.subjects('main..fix')).toEqual(['Add fix']);
  });

  scenario("a stack from the author's fork goes up one PR at a time", async (site) => {
    const { repo, origin, web } = site;
    const fork = await web.fork('author');
    repo.git('remote', 'add', 'fork', fork.url);
    await repo.st('config', 'set', 'pushRemote', 'fork');
    await repo.stack('api', 'ui');

    expect((await repo.json('submit')).warnings).toEqual([
      expect.stringContaining('none is opened yet for ui'),
    ]);
    expect(await web.pulls()).toMatchObject([{ head: 'api', base: 'main', fromFork: true }]);
    expect(origin.branches()).toEqual(['main']);

    await web.merge(await site.numberOf('api'), 'squash');
    await repo.st('sync');
    await repo.st('submit');
    expect(await site.pulls()).toEqual(['api merged', 'ui → main']);
    const head = forge.kind.headRef(await site.numberOf('ui'));
    await eventually(async () => expect(origin.subjects(`main..${head}`)).toEqual(['Add ui']));
  });

  scenario("a subject that reads like a forge's mark of a draft settles after one submit", async (site) => {
    const { repo, web, network } = site;
    for (const [branch, subject] of [
      ['api', 'WIP: api'],
      ['ui', 'Draft: ui'],
    ]) {
      await repo.stack(branch);
      repo.git('commit', '--amend', '-m', subject);
    }

    await repo.st('submit');
    expect(await network.writesDuring(() => repo.st('submit'))).toEqual([]);

    await repo.st('submit', '--ready');
    expect(await web.pulls()).toMatchObject([{ draft: false }, { draft: false }]);
  });
}
