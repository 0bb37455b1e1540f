import { expect, vi } from 'vitest';
import type { TestForge } from '../driver.js';
import { isMerge } from '../relay.js';
import { eventually, scenariosOn, type Site } from '../site.js';
import { METHODS, submitTangled } from './tangle.js';

const merge = ({ repo, quickly }: Site, ...args: string[]) => repo.json('merge', ...args, ...quickly);

/** Runs `st merge` as a CI job would, up to the PR from `head`. */
async function mergeFromCi(site: Site, head: string, ...flags: string[]) {
  const number = await site.numberOf(head);
  return site.ciCheckout(number).json('merge', `${number}`, ...flags, ...site.quickly);
}

const stoppedAt = (branch: string, reason: RegExp) => ({
  code: 10,
  error: {
    message: expect.stringMatching(new RegExp(`^\\S+ \\(${branch}\\) is not ready: .*(${reason.source})`)),
  },
});

export function merging(forge: TestForge) {
  const scenario = scenariosOn(forge);

  for (const method of METHODS) {
    scenario(`two of four land by ${method}, and the rest stays a stack here and there`, async (site) => {
      const { repo, origin, web } = site;
      await web.allowOnly(method);
      await submitTangled(site, 'api', 'ui', 'docs', 'site');
      const tree = repo.head('ui^{tree}');

      expect(await merge(site, 'ui', '--method', method)).toMatchObject({ code: 0, warnings: [] });

      expect(await site.pulls()).toEqual(['api merged', 'ui merged', 'docs → main', 'site → docs']);
      expect(origin.head('main^{tree}')).toBe(tree);
      expect(origin.subjects('main')).toHaveLength({ squash: 3, merge: 7, rebase: 5 }[method]);
      expect(origin.subjects('main..site')).toEqual(['Finish site', 'Add site', 'Finish docs', 'Add docs']);
      expect(origin.branches()).toEqual(['docs', 'main', 'site']);
      expect(await repo.parents()).toEqual({ docs: 'main', site: 'docs' });
      expect(repo.head('site')).toBe(origin.head('site'));
    });

    scenario(`a protected stack lands together by ${method}, with one merge`, async (site) => {
      const { repo, origin, web, network } = site;
      await web.allowOnly(method);
      await submitTangled(site, 'api', 'ui');
      await site.greenAndApproved();

      const result = await mergeFromCi(
        site,
        'ui',
        '--when-ready',
        '--strategy',
        'together',
        '--method',
        method,
      );

      expect(result).toMatchObject({ code: 0, warnings: [] });
      expect(await site.pulls()).toEqual([expect.stringMatching(/^api (closed|merged)$/), 'ui merged']);
      expect(origin.head('main^{tree}')).toBe(repo.head('ui^{tree}'));
      expect(origin.subjects('main')).toHaveLength({ squash: 2, merge: 6, rebase: 5 }[method]);
      expect(new Set(network.requests.filter(isMerge).map(({ path }) => path)).size).toBe(1);
      expect(origin.branches()).toEqual(['main']);
      expect((await repo.json('sync')).data.deleted.toSorted()).toEqual(['api', 'ui']);
    });
  }

  if (forge.kind.marksMergedOnPush) {
    scenario('a stack lands by a fast-forward, and each PR shows as merged', async (site) => {
      const { origin } = site;
      await submitTangled(site, 'api', 'ui');
      await site.runChecks('ci');
      site.colleaguePushes('main', 'Trunk moves');

      const result = await mergeFromCi(site, 'ui', '--when-ready', '--strategy', 'fast-forward');

      expect(result).toMatchObject({ code: 0, warnings: [] });
      expect(await site.pulls()).toEqual(['api merged', 'ui merged']);
      expect([origin.subjects('main').length, origin.branches()]).toEqual([4, ['main']]);
    });
  } else {
    scenario('a fast-forward is refused, as its PRs would stay open', async (site) => {
      await site.submitted('api');
      const before = site.origin.refs();

      expect(await merge(site, '--strategy', 'fast-forward')).toMatchObject({ code: 5 });

      expect([site.origin.refs(), await site.pulls()]).toEqual([before, ['api → main']]);
    });
  }

  scenario('a cascade stops at a red PR and at an unapproved one, and a rerun goes on', async (site) => {
    const { repo, origin, web } = site;
    await site.submitted('api', 'ui', 'docs');
    await web.protect('main', { checks: ['ci'], approvals: 1 });
    for (const head of ['api', 'ui']) await web.approve(await site.numberOf(head));
    // ui passes as it was submitted, and fails once it is on trunk.
    const isRestackedUi = (commit: string) =>
      commit !== repo.head('ui') && origin.subjects(commit)[0] === 'Add ui';
    await site.runChecks('ci', (commit) => !isRestackedUi(commit));

    expect(await mergeFromCi(site, 'docs', '--when-ready')).toMatchObject(
      stoppedAt('ui', /checks failed: .*ci/),
    );
    expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'docs → ui']);

    await web.reportCheck(origin.head('ui'), 'ci', 'passed');
    expect(await mergeFromCi(site, 'docs')).toMatchObject(stoppedAt('docs', /review|approv/));
    expect(await site.pulls()).toEqual(['api merged', 'ui merged', 'docs → main']);

    await web.approve(await site.numberOf('docs'));
    expect(await mergeFromCi(site, 'docs')).toMatchObject({ code: 0 });
    expect([origin.head('main^{tree}'), origin.branches()]).toEqual([repo.head('docs^{tree}'), ['main']]);
  });

  scenario("a restacked PR does not land on its old head's checks, nor on none", async (site) => {
    const { repo, web } = site;
    await site.submitted('api', 'ui');
    await web.protect('main', { checks: ['ci'] });
    for (const head of ['api', 'ui']) await web.reportCheck(repo.head(head), 'ci', 'passed');
    await repo.st('merge', 'api', ...site.quickly);

    expect(await merge(site, 'ui', '--no-wait')).toMatchObject({ code: 10 });
    expect(await site.pulls()).toEqual(['api merged', 'ui → main']);

    await web.reportCheck(repo.head('ui'), 'ci', 'passed');
    expect(await merge(site, 'ui', '--when-ready')).toMatchObject({ code: 0 });
  });

  scenario('a draft, a request for changes and a conflict each stop a merge by name', async (site) => {
    const { repo, origin, web } = site;
    await repo.stack('api');
    await repo.st('submit', '--draft');
    const number = await site.numberOf('api');
    expect(await merge(site, '--when-ready')).toMatchObject(stoppedAt('api', /draft/));

    await repo.st('submit', '--ready');
    await web.requestChanges(number);
    expect(await merge(site)).toMatchObject(stoppedAt('api', /changes/));

    await web.approve(number);
    const trunk = site.colleaguePushes('main', 'Clash', { 'api.txt': 'other\n' });
    expect(await merge(site, '--when-ready')).toMatchObject({
      error: { message: expect.stringMatching(/conflict/i) },
    });
    expect([origin.head('main'), await site.pulls()]).toEqual([trunk, ['api → main']]);
  });

  if (forge.namesRequiredChecks) {
    scenario('a check that fails holds nothing back unless it is required', async (site) => {
      await site.submitted('api');
      await site.greenAndApproved({ checks: ['ci'] });
      await site.web.reportCheck(site.repo.head('api'), 'optional', 'failed');

      expect(await merge(site)).toMatchObject({ code: 0 });
      expect(await site.pulls()).toEqual(['api merged']);
    });
  }

  scenario('a commit that arrives just before the merge does not land unchecked', async (site) => {
    const { repo, origin, web, network } = site;
    await site.submitted('api');
    await web.reportCheck(repo.head('api'), 'ci', 'passed');
    const trunk = origin.head('main');
    network.intercept(isMerge, {
      run: () => web.reportCheck(site.colleaguePushes('api', 'Untested'), 'ci', 'failed'),
    });

    expect(await merge(site)).toMatchObject({ code: 10 });

    expect([origin.head('main'), await site.pulls()]).toEqual([trunk, ['api → main']]);
  });

  scenario('a commit that arrives just after the merge keeps its branch', async (site) => {
    const { origin, network } = site;
    await site.submitted('api');
    let late: string;
    network.intercept(isMerge, {
      when: 'after',
      times: Infinity,
      async run() {
        if (!late && origin.files('main').includes('api.txt'))
          late = site.colleaguePushes('api', 'Late work');
      },
    });

    await merge(site);

    expect([await site.pulls(), origin.head('api')]).toEqual([['api merged'], late]);
  });

  scenario("every child, a colleague's too, is retargeted before the branch is deleted", async (site) => {
    const { origin, web } = site;
    await site.submitted('api', 'ui');
    const colleague = site.clone('--branch', 'api');
    colleague.commit('Add cli');
    colleague.git('push', '--quiet', 'origin', 'HEAD:refs/heads/cli');
    await web.openPull({ head: 'cli', base: 'api' });

    expect(await merge(site, 'api')).toMatchObject({ code: 0 });

    expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'cli → main']);
    expect(origin.branches()).toEqual(['cli', 'main', 'ui']);
    expect(origin.subjects('main..cli')).toEqual(['Add cli']);
  });

  scenario('a job that is killed as its first merge goes through is resumed by another', async (site) => {
    const { repo, origin, network } = site;
    await submitTangled(site, 'api', 'ui');
    await site.greenAndApproved();
    const number = await site.numberOf('ui');
    const { child, done } = site
      .ciCheckout(number)
      .spawn('merge', `${number}`, '--when-ready', ...site.quickly);
    const spare = network.intercept(isMerge, {
      when: 'after',
      times: Infinity,
      run: () => origin.files('main').includes('api.txt') && process.kill(-child.pid, 'SIGKILL'),
    });
    expect(await done).toMatchObject({ code: null });
    spare();

    expect(await mergeFromCi(site, 'ui', '--when-ready')).toMatchObject({ code: 0, warnings: [] });

    expect(await site.pulls()).toEqual(['api merged', 'ui merged']);
    expect([origin.head('main^{tree}'), origin.branches()]).toEqual([repo.head('ui^{tree}'), ['main']]);
  });

  scenario("undo leaves a merge on the remote's trunk, and restores the rest", async (site) => {
    const { repo, origin } = site;
    await site.submitted('api', 'ui');
    const before = repo.refs();
    await repo.st('merge', 'api', ...site.quickly);
    const trunk = origin.head('main');

    const { data } = await repo.json('undo', '--yes');

    expect(data.irreversible).toEqual([`${forge.kind.label(await site.numberOf('api'))} (api) stays merged`]);
    expect([origin.head('main'), repo.refs()]).toEqual([trunk, before]);
    expect(await site.pulls()).toEqual(['api merged', 'ui → api']);
  });

  scenario("the repository's own deletion of merged branches costs no child its PR", async (site) => {
    const { origin, web } = site;
    await web.deleteBranchesOnMerge();
    await site.submitted('api', 'ui', 'docs');

    expect(await merge(site, 'api')).toMatchObject({ code: 0, warnings: [] });

    expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'docs → ui']);
    expect(origin.subjects('main..docs')).toEqual(['Add docs', 'Add ui']);
  });

  scenario('a child that someone else retargets first is no failure', async (site) => {
    const { web, network } = site;
    await site.submitted('api', 'ui');
    const ui = await site.numberOf('ui');
    const run = vi.fn(() => web.editPull(ui, { base: 'main' }));
    network.intercept(({ body }) => /"(base|target_branch)":"main"/.test(body), { run });

    expect(await merge(site)).toMatchObject({ code: 0, warnings: [] });

    expect(run).toHaveBeenCalled();
    expect(await site.pulls()).toEqual(['api merged', 'ui merged']);
  });

  scenario('a PR that must be up to date is restacked first', async (site) => {
    const { origin, web } = site;
    await site.submitted('api');
    site.colleaguePushes('main', 'Trunk moves');
    await web.protect('main', { upToDate: true });

    expect(await merge(site, '--when-ready')).toMatchObject({ code: 0 });

    expect(origin.files('main')).toEqual(['README.md', 'Trunk-moves.txt', 'api.txt']);
  });

  scenario('an approval that a push dismissed is asked for again', async (site) => {
    const { repo, web } = site;
    await site.submitted('api');
    await site.greenAndApproved({ approvals: 1, dismissesApprovals: true });
    repo.commit('Unreviewed');
    await repo.st('submit');

    await eventually(async () => {
      await repo.st('ci');
      expect((await repo.json('ls')).data.branches[0].pr.review).toBe('required');
    });
    expect(await merge(site)).toMatchObject(stoppedAt('api', /review|approv/));

    await web.approve(await site.numberOf('api'));
    expect(await merge(site)).toMatchObject({ code: 0 });
  });

  scenario('a required check that never starts times out, and nothing lands', async (site) => {
    const { repo, web } = site;
    await site.submitted('api');
    await web.protect('main', { checks: ['ci'] });

    const result = await repo.json('merge', '--when-ready', '--interval', '0.1', '--timeout', '0.01');

    expect(result).toMatchObject({ code: 10, error: { details: { timedOut: true } } });
    expect(await site.pulls()).toEqual(['api → main']);
  });

  if (forge.hasQueue) {
    scenario('a queued PR is neither rebased nor pushed, and the stack follows it out', async (site) => {
      const { repo, origin, web } = site;
      await site.submitted('api', 'ui');
      await site.runChecks('ci');
      await web.queue.turnOn();
      const tips = () => [repo.head('api'), origin.head('api'), repo.head('ui~')];
      const before = tips();
      expect(await merge(site, '--no-wait')).toMatchObject(stoppedAt('api', /queue|train/));

      site.colleaguePushes('main', 'Trunk moves');
      await repo.st('sync');
      await repo.st('submit');
      expect(tips()).toEqual(before);

      await web.queue.advance();
      expect(await merge(site, '--no-wait')).toMatchObject({ code: 10 });
      expect(await site.pulls()).toEqual(['api merged', 'ui → main']);
      expect(origin.subjects('main..ui')).toEqual(['Add ui']);
    });
  }
}
