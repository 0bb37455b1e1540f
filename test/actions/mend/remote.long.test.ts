import { describe, expect } from 'vitest';
import { github } from '../../forge/contract/drivers/github.js';
import { gitlab } from '../../forge/contract/drivers/gitlab.js';
import { isWrite } from '../../forge/contract/relay.js';
import { submitTangled } from '../../forge/contract/scenarios/tangle.js';
import { scenariosOn, type Site } from '../../forge/contract/site.js';
import { ownDiff } from '../../support/no-force.js';
import { readMarker, withMarker } from '../../../src/forge/marker.js';

const scenario = scenariosOn(github);
const mend = (site: Site, number = 1, ...flags: string[]) =>
  site.ciCheckout(number).json('sync', '--remote', `${number}`, ...flags);
const tips = ({ origin }: Site) => origin.git('for-each-ref', 'refs/heads');

async function editMarker(site: Site, head: string, fields: object) {
  const { number, body } = await site.pull(head);
  await site.web.editPull(number, { body: withMarker(body, { ...readMarker(body), ...fields }) });
}

function configure({ repo }: Site, text: string) {
  repo.commit('Configure', { '.st.yml': `${text}\n` });
  repo.git('push', '--quiet', 'origin', 'main');
}

describe('st sync --remote', () => {
  for (const method of ['merge', 'rebase'] as const) {
    scenario(
      `after a ${method}, a forked stack is mended once, however far trunk then moves`,
      async (site) => {
        const { repo, origin, web } = site;
        await web.deleteBranchesOnMerge();
        await submitTangled(site, 'api', 'ui');
        await repo.st('checkout', 'api');
        await site.submitted('cli');
        site.colleaguePushes('main', 'Trunk moves');
        await web.merge(1, method);

        expect(await mend(site)).toMatchObject({ code: 0, warnings: [] });

        expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'cli → main']);
        expect([origin.head('ui~2'), origin.head('cli~')]).toEqual([
          origin.head('main'),
          origin.head('main'),
        ]);
        expect((await site.pull('ui')).comments).toEqual([]);
        site.colleaguePushes('main', 'Trunk moves again');
        expect((await mend(site)).data).toMatchObject({ pushed: [], retargeted: [] });
      },
    );
  }

  scenario('the job of the first merge mends past a later one, and closes both tickets', async (site) => {
    const { repo, origin, web } = site;
    configure(site, 'tickets: { provider: github }\nsubmit: { stackLinks: body }');
    const issues = [await web.openIssue('One'), await web.openIssue('Two'), await web.openIssue('Three')];
    for (const [index, name] of ['api', 'ui', 'docs'].entries())
      await repo.branch(name, { [`${name}.txt`]: name }, '--ticket', `#${issues[index]}`);
    await repo.st('submit');
    const [api, ui] = [await site.numberOf('api'), await site.numberOf('ui')];
    await web.merge(api, 'squash');
    await web.editPull(ui, { base: 'main' });
    await web.merge(ui, 'squash');

    expect(await mend(site, api)).toMatchObject({ code: 0, warnings: [] });

    expect(origin.subjects('main..docs')).toHaveLength(1);
    expect(await site.pull('docs')).toMatchObject({
      base: 'main',
      body: expect.not.stringContaining('**Stack**'),
    });
    expect(await Promise.all(issues.map(async (each) => (await web.issue(each)).open))).toEqual([
      false,
      false,
      true,
    ]);
  });

  scenario('a job whose force-push is refused says what it left, and its hint mends that', async (site) => {
    const { repo, origin, web } = site;
    await site.submitted('api', 'ui');
    await web.merge(1, 'squash');
    await web.forbidForcePushes('*');
    const job = site.ciCheckout(1);
    job.env.GITHUB_ACTIONS = 'true';

    const { error } = await job.json('sync', '--remote', '1');

    expect(error.message).toContain('Retargeted ui to main without the push');
    expect(error.hints).toEqual([expect.stringContaining('merge --repo` and commit .st.yml')]);
    expect(ownDiff(origin, 'main', 'ui')).toEqual(['api.txt', 'ui.txt']);

    repo.git('switch', '--quiet', 'main');
    repo.git('pull', '--quiet', 'origin', 'main');
    configure(site, 'restack: { strategy: merge }');
    job.git('fetch', '--quiet', 'origin', 'main');
    job.git('checkout', '--quiet', '--detach', 'FETCH_HEAD');
    await job.st('sync', '--remote', '1');

    expect(await site.pulls()).toEqual(['api merged', 'ui → main']);
    expect(ownDiff(origin, 'main', 'ui')).toEqual(['ui.txt']);
  });

  scenario('what stood on a PR that merged into its parent moves onto that parent', async (site) => {
    await submitTangled(site, 'api', 'ui', 'docs');
    await site.web.merge(2, 'squash');

    expect(await mend(site, 2)).toMatchObject({ code: 0, data: { pushed: ['docs'] } });
    await site.web.merge(1, 'squash');
    expect(await mend(site, 1)).toMatchObject({ code: 0, data: { pushed: ['docs'] } });

    expect(await site.pulls()).toEqual(['api merged', 'ui merged', 'docs → main']);
    expect(site.origin.subjects('main..docs')).toEqual(['Finish docs', 'Add docs']);
  });

  scenario('work that merged into a branch after that had landed is not dropped', async (site) => {
    await site.submitted('api', 'ui', 'docs');
    await site.web.merge(1, 'squash');
    await site.web.merge(2, 'squash');
    const before = tips(site);

    expect(await mend(site, 2)).toMatchObject({
      code: 0,
      warnings: ['#3 (docs) was left as it is: what #2 merged into api has not reached main.'],
    });
    expect([tips(site), (await site.pull('docs')).base]).toEqual([before, 'ui']);
  });

  scenario(
    "a conflict exits with 3, a locked PR and a fork's are left, and the rest is mended",
    async (site) => {
      const { repo, origin, web } = site;
      await repo.stack('api');
      for (const name of ['clash', 'fine', 'held']) {
        await repo.st('checkout', 'api');
        await repo.stack(name);
      }
      await repo.st('submit', '--all');
      await editMarker(site, 'held', { locked: true });
      const fork = await web.fork('colleague');
      repo.git('push', '--quiet', fork.url, 'fine:refs/heads/theirs');
      await web.openPull({ head: 'theirs', base: 'api', fork });
      site.colleaguePushes('main', 'Clash', { 'clash.txt': 'other\n' });
      await web.merge(1, 'squash');

      expect(await mend(site)).toMatchObject({
        code: 3,
        warnings: [expect.stringContaining('comes from a fork'), expect.stringContaining('it is locked')],
        error: { message: expect.stringContaining('(clash) conflicts with main in clash.txt') },
      });

      expect(await site.pulls()).toEqual([
        'api merged',
        'clash → main',
        'fine → main',
        'held → api',
        'theirs → api',
      ]);
      expect(origin.head('fine~')).toBe(origin.head('main'));
      for (const name of ['clash', 'held']) expect(origin.head(name)).toBe(repo.head(name));
    },
  );

  scenario('a PR in the merge queue is not pushed', async (site) => {
    await site.submitted('api', 'ui');
    await site.web.merge(1, 'squash');
    await site.web.editPull(2, { base: 'main' });
    await site.web.queue.turnOn();
    const forge = await site.connect();
    const [ui] = await forge.pullRequests({ numbers: [2] });
    await forge.enqueue(ui, ui.headSha);

    expect(await mend(site)).toMatchObject({ code: 0, warnings: [expect.stringContaining('merge queue')] });
    expect(site.origin.head('ui')).toBe(ui.headSha);
  });

  scenario('a marker that names a merged PR does not make another PR its child', async (site) => {
    await site.submitted('api');
    await site.repo.st('checkout', 'main');
    await site.submitted('other');
    await editMarker(site, 'other', { parent: 1 });
    await site.web.merge(1, 'squash');

    expect((await mend(site)).data).toMatchObject({ pushed: [], retargeted: [] });
  });

  scenario('a dry run writes nothing, and an undo takes the real one back', async (site) => {
    await submitTangled(site, 'api', 'ui', 'docs');
    await site.web.merge(1, 'squash');
    const before = tips(site);
    const job = site.ciCheckout(1);
    const planned = { pushed: ['ui', 'docs'], retargeted: [{ branch: 'ui', number: 2, base: 'main' }] };

    const writes = await site.network.writesDuring(async () =>
      expect((await job.json('sync', '--remote', '1', '--dry-run')).data).toMatchObject(planned),
    );
    expect([writes, tips(site)]).toEqual([[], before]);

    expect((await job.json('sync', '--remote', '1')).data).toMatchObject(planned);
    await job.st('undo', '--yes');
    expect([tips(site), await site.pulls()]).toEqual([before, ['api merged', 'ui → api', 'docs → ui']]);
    expect((await job.json('sync', '--remote', '1')).data).toMatchObject(planned);
  });

  scenario('a job that another overtakes ends well, and adds nothing', async (site) => {
    await submitTangled(site, 'api', 'ui', 'docs');
    await site.web.merge(1, 'squash');
    let mended: string;
    site.network.intercept(isWrite, {
      async run() {
        const other = site.ciCheckout(1);
        other.env.GIT_COMMITTER_DATE = '2031-01-01T00:00:00Z';
        await other.st('sync', '--remote', '1');
        mended = tips(site);
      },
    });

    expect(await mend(site)).toMatchObject({ code: 0, data: { pushed: [] } });
    expect([tips(site), (await site.pull('docs')).comments.length]).toEqual([mended, 1]);
  });

  scenario('with the merge strategy it needs no force-push', async (site) => {
    const { repo, origin, web } = site;
    configure(site, 'restack: { strategy: merge }');
    await submitTangled(site, 'api', 'ui', 'docs');
    for (const name of ['ui', 'docs']) await web.forbidForcePushes(name);
    await web.merge(1, 'squash');

    expect(await mend(site)).toMatchObject({ code: 0, data: { pushed: ['ui', 'docs'] } });

    expect(origin.git('diff', '--name-only', 'main...ui').split('\n')).toEqual(['shared.txt', 'ui.txt']);
    expect((await mend(site)).data.pushed).toEqual([]);
    await repo.st('sync');
    expect(repo.head('docs')).toBe(origin.head('docs'));
  });

  scenariosOn(gitlab)("a job of trunk's pipeline finds the PR that made its commit", async (site) => {
    await site.submitted('api', 'ui');
    await site.web.merge(await site.numberOf('api'), 'squash');
    const mendTrunk = () => {
      const job = site.clone('--depth=1');
      job.env.GITLAB_CI = 'true';
      return job.run('sync', '--remote');
    };

    expect(await mendTrunk()).toMatchObject({ code: 0 });
    expect(site.origin.head('ui~')).toBe(site.origin.head('main'));

    site.colleaguePushes('main', 'Direct');
    expect(await mendTrunk()).toMatchObject({ code: 0, stderr: expect.stringContaining('made by merging') });
  });
});

describe('st sync --push', () => {
  scenario('it pushes and retargets what it restacked, opens nothing, and can be undone', async (site) => {
    const { repo, origin, web } = site;
    await submitTangled(site, 'api', 'ui', 'docs');
    await repo.stack('draft');
    await web.merge(1, 'squash');
    const before = tips(site);
    const sent = { pushed: ['ui', 'docs'], retargeted: [{ branch: 'ui', number: 2, base: 'main' }] };

    expect((await repo.json('sync', '--push', '--dry-run')).data).toMatchObject(sent);
    expect(tips(site)).toBe(before);
    expect(await repo.json('sync', '--push')).toMatchObject({ code: 0, warnings: [], data: sent });

    expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'docs → ui']);
    expect([origin.head('docs'), origin.branches()]).toEqual([
      repo.head('docs'),
      ['api', 'docs', 'main', 'ui'],
    ]);
    await repo.st('undo', '--yes');
    expect([tips(site), (await site.pull('ui')).base]).toEqual([before, 'api']);
  });

  scenario('new commits alone are not pushed, and a conflict holds back only its own stack', async (site) => {
    const { repo, origin } = site;
    await site.submitted('clash');
    await repo.st('checkout', 'main');
    await site.submitted('fine');
    repo.commit('Not ready');
    expect((await repo.json('sync', '--push')).data.pushed).toEqual([]);
    site.colleaguePushes('main', 'Clash', { 'clash.txt': 'other\n' });

    expect(await repo.json('sync', '--push')).toMatchObject({
      code: 3,
      error: { details: { pushed: ['fine'] } },
    });
    expect(origin.head('fine~2')).toBe(origin.head('main'));
  });
});

describe('the order check', () => {
  const ORDERED = 'submit: { orderCheck: true }';
  const statusWrites = async (site: Site, ...command: string[]) =>
    (await site.network.writesDuring(() => site.repo.st(...command))).filter((each) =>
      each.includes('/statuses/'),
    );

  scenario('it is written only when it is wrong, and `st ci` does not wait for it', async (site) => {
    configure(site, ORDERED);
    await site.repo.stack('api', 'ui');

    expect(await statusWrites(site, 'submit')).toHaveLength(2);
    expect(await statusWrites(site, 'submit')).toEqual([]);
    expect(await statusWrites(site, 'sync')).toEqual([]);
    await site.repo.st('ci', '--watch', ...site.quickly);
    await site.web.merge(1, 'squash');
    expect(await statusWrites(site, 'sync')).toEqual([expect.stringContaining(site.origin.head('ui'))]);
  });

  scenario('a stack lands by a fast-forward where trunk requires nothing else', async (site) => {
    configure(site, ORDERED);
    await site.submitted('api', 'ui');
    await site.web.protect('main', { checks: ['stitch/order'] });

    await site.repo.st('merge', '--strategy', 'fast-forward', ...site.quickly);

    expect(await site.pulls()).toEqual(['api merged', 'ui merged']);
  });

  scenariosOn(gitlab)('it never stands in for the pipeline that a project requires', async (site) => {
    configure(site, ORDERED);
    await site.web.protect('main', { checks: ['ci'] });
    await site.repo.stack('api', 'ui');

    expect(await statusWrites(site, 'submit')).toHaveLength(1);
    expect((await site.repo.json('merge', '--dry-run')).data.waiting).toMatchObject([
      { branch: 'api', reasons: ['checks have not started: pipeline'] },
      { branch: 'ui', reasons: ['checks have not started: pipeline'] },
    ]);
  });
});
