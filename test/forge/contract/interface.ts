// What every adapter owes to `src/forge/forge.ts`.
import { describe, expect } from 'vitest';
import type { TestForge } from './driver.js';
import { anyRequest, isWrite, type Interception } from './relay.js';
import { eventually, scenariosOn, type Site } from './site.js';

const UNTIDY_TITLE = 'Café ☕ "quoted" <b>&amp; `code` \\ 100% $HOME';
/** Some forges run such lines as commands. */
const UNTIDY_TEXT = `${UNTIDY_TITLE}\n\n/close\n/title Taken over\n\n<!-- hidden {"a":1} -->\n\n    indented\n\n日本語`;
const UNTIDY_BRANCHES = ['me/é#1+a&b=c', 'fix/100%25,{x}"y"'];

const FAULTS: Record<string, Interception | null> = {
  'is answered': null,
  'goes through, and is answered with a 502': { when: 'after', status: 502 },
  'goes through, and the connection drops': { when: 'after', drop: true },
  'is lost on the way': { drop: true },
};

const headsOf = (pullRequests) => pullRequests.map(({ head }) => head).sort();

/** Pushes `main <- api <- ui`, `rival`, which conflicts with api, and a copy of api for each further name. */
async function connected(site: Site, ...copies: string[]) {
  const { repo } = site;
  for (const [branch, parent, file] of [
    ['api', 'main', 'api.txt'],
    ['ui', 'api', 'ui.txt'],
    ['rival', 'main', 'api.txt'],
  ]) {
    repo.git('switch', '--quiet', '--create', branch, parent);
    repo.commit(`Add ${branch}`, { [file]: `${branch}\n` });
  }
  repo.git(
    'push',
    '--quiet',
    'origin',
    'api',
    'ui',
    'rival',
    ...copies.map((name) => `api:refs/heads/${name}`),
  );
  const forge = await site.connect();
  const read = async (number: number) =>
    (await forge.pullRequests({ numbers: [number], comments: true, status: true }))[0];
  return {
    forge,
    read,
    open: (head: string, base = 'main', fields = {}) =>
      forge.createPullRequest({ title: head, body: '', head, base, draft: false, ...fields }),
    /** Waits until the status has these fields. */
    expectStatus: (number: number, fields: object) =>
      eventually(async () => expect((await read(number)).status).toMatchObject(fields)),
    /** Asks again while the forge says to. */
    merge: (number: number, sha: string, method: 'squash' | 'merge' | 'rebase' = 'squash') =>
      eventually(async () => {
        const outcome = await forge.merge(number, { sha, method });
        expect(outcome).not.toMatchObject({ reason: 'retry' });
        return outcome;
      }),
  };
}

export function describeInterface(testForge: TestForge) {
  const scenario = scenariosOn(testForge);
  const { kind, namesRequiredChecks, pageSize } = testForge;

  describe(`reading from ${kind.name}`, () => {
    scenario('the repository, its rules and the viewer are as they were set up', async (site) => {
      const { web } = site;
      const { forge } = await connected(site);
      await web.allowOnly('squash');
      await web.protect('main', { checks: ['ci'], approvals: 2 });

      expect(await forge.viewer()).toBe(web.logins.author);
      expect(await forge.repository()).toEqual({
        fullName: web.repository.path,
        url: expect.stringMatching(`^http.*/${web.repository.path}$`),
        defaultBranch: 'main',
        mergeMethods: ['squash'],
      });
      expect(await forge.rulesOf('main')).toMatchObject({
        ...(namesRequiredChecks && { requiredChecks: ['ci'] }),
        requiredApprovals: 2,
        hasQueue: false,
      });
      expect(await forge.rulesOf('api')).toMatchObject({ requiredApprovals: 0 });
    });

    scenario('PRs are found by number, head and base, each once and in any state', async (site) => {
      const { repo, web } = site;
      const { forge, open } = await connected(site);
      const api = await open('api', 'main', { body: 'Why', draft: true });
      const ui = await open('ui', 'api');
      const rival = await web.openPull({ head: 'rival', base: 'main' });
      await web.editPull(rival, { state: 'closed' });

      expect(api).toMatchObject({
        state: 'open',
        draft: true,
        title: 'api',
        body: 'Why',
        base: 'main',
        head: 'api',
        headSha: repo.head('api'),
        headRepo: web.repository.path,
        fromFork: false,
        mergeCommit: null,
        author: web.logins.author,
        queued: false,
      });
      expect(kind.parsePullUrl(api.url)).toEqual({ number: api.number, url: api.url });
      expect(await forge.pullRequests({ numbers: [api.number, 9999] })).toEqual([api]);
      expect(headsOf(await forge.pullRequests({ bases: ['main', 'none'] }))).toEqual(['api']);
      expect(await forge.pullRequests({ heads: ['rival', 'none'] })).toMatchObject([
        { number: rival, state: 'closed', body: '', author: web.logins.colleague },
      ]);
      expect(
        headsOf(await forge.pullRequests({ numbers: [ui.number], heads: ['api', 'ui'], bases: ['api'] })),
      ).toEqual(['api', 'ui']);
      expect(await forge.pullRequests({})).toEqual([]);
      expect(await forge.openPullRequests(1)).toMatchObject([{ head: 'ui' }]);

      const { pullRequests, isComplete } = await forge.changedSince(Date.now() - 600_000);
      expect([headsOf(pullRequests), isComplete]).toEqual([['api', 'rival', 'ui'], true]);
      expect(pullRequests.filter(({ closedAt }) => closedAt !== null)).toMatchObject([{ head: 'rival' }]);
      expect((await forge.changedSince(Date.now() + 3600_000)).pullRequests).toEqual([]);
    });

    scenario('a merged PR keeps the name and the commit that it merged with', async (site) => {
      const { repo, origin, web } = site;
      const { forge, open } = await connected(site);
      const { number, headSha } = await open('api');
      await web.merge(number, 'squash');
      const merged = [{ number, state: 'merged', head: 'api', headSha, mergeCommit: origin.head('main') }];
      const [subject, ...body] = origin.git('log', '-1', '--format=%B', 'main').split('\n');

      site.colleaguePushes('api', 'Too late');
      expect(await forge.pullRequests({ numbers: [number] })).toMatchObject(merged);
      await web.deleteBranch('api');
      expect(await forge.pullRequests({ numbers: [number] })).toMatchObject(merged);
      expect(await forge.pullRequests({ heads: ['api'] })).toMatchObject(merged);

      expect(repo.git('ls-remote', 'origin', kind.headRef(number))).toContain(headSha);
      expect([number, null]).toContain(kind.pullNumberIn(subject, body.join('\n')));
    });

    scenario("a fork's PR and an old one from the same name are told from ours", async (site) => {
      const { repo, web } = site;
      const { forge, open } = await connected(site);
      const old = await open('api');
      await web.editPull(old.number, { state: 'closed' });
      const fork = await web.fork('colleague');
      repo.git('push', '--quiet', '--force', fork.url, 'rival:refs/heads/api');
      const theirs = await web.openPull({ head: 'api', base: 'main', fork });

      const ours = await open('api');

      const found = await forge.pullRequests({ heads: ['api'] });
      expect(found.toSorted((a, b) => a.number - b.number)).toMatchObject([
        { number: old.number, state: 'closed' },
        { number: theirs, head: 'api', fromFork: true, headRepo: fork.path, headSha: repo.head('rival') },
        { number: ours.number, state: 'open', fromFork: false, headSha: repo.head('api') },
      ]);
      expect((await open('api')).number).toBe(ours.number);
      expect(await web.pulls()).toHaveLength(3);
    });

    scenario('lists go on past their first page', async (site) => {
      const { repo, web } = site;
      const names = Array.from({ length: pageSize + 1 }, (_, index) => `topic-${index}`);
      const { forge, read } = await connected(site, ...names);
      const numbers = [];
      for (const head of names) numbers.push(await web.openPull({ head, base: 'main' }));
      const sha = repo.head('api');
      for (const name of names) {
        await web.comment(numbers[0], name);
        await web.reportCheck(sha, name, [names[0], names.at(-1)].includes(name) ? 'failed' : 'passed');
      }

      expect(headsOf(await forge.pullRequests({ bases: ['main'] }))).toEqual(names.toSorted());
      expect(await forge.pullRequests({ heads: [names[0]] })).toMatchObject([{ number: numbers[0] }]);
      expect((await forge.openPullRequests(500)).map(({ number }) => number)).toEqual(numbers.toReversed());
      const { comments, status } = await read(numbers[0]);
      expect(comments.map(({ body }) => body)).toEqual(names);
      expect(status.checks.filter(({ state }) => state === 'failed').map(({ name }) => name)).toEqual(
        expect.arrayContaining([names[0], names.at(-1)]),
      );
      expect(await forge.conversation(numbers[0])).toHaveLength(names.length);
    });

    scenario('a conversation has comments, remarks on lines and verdicts, and no noise', async (site) => {
      const { web } = site;
      const { forge, open } = await connected(site);
      const { number } = await open('ui', 'api');
      await forge.editPullRequest(number, { base: 'main', title: 'Renamed' });
      await web.comment(number, 'Why?');
      await web.commentOnLine(number, { path: 'ui.txt', line: 1, body: 'Here' });
      await web.approve(number);

      const author = web.logins.reviewer;
      expect(await forge.conversation(number)).toMatchObject([
        { kind: 'comment', author, body: 'Why?' },
        { kind: 'line', author, body: 'Here', path: 'ui.txt', line: 1 },
        { kind: 'review', author, verdict: 'approved' },
      ]);
      expect(await forge.pastOf(number)).toEqual({ formerBases: ['api'], ejection: null });
    });
  });

  describe(`readiness on ${kind.name}`, () => {
    scenario('the latest result of each check counts, for the present head alone', async (site) => {
      const { web } = site;
      await web.protect('main', { checks: ['ci'] });
      const { open, read, expectStatus } = await connected(site);
      const { number, headSha } = await open('api');
      const states = async () => new Set((await read(number)).status.checks.map(({ state }) => state));
      await expectStatus(number, { checks: [], review: null, mergeable: 'yes' });

      for (const state of ['pending', 'failed', 'passed'] as const) {
        await web.reportCheck(headSha, 'ci', state);
        expect(await states()).toEqual(new Set([state]));
      }
      await expectStatus(number, {
        checks: expect.arrayContaining([expect.objectContaining({ name: 'ci', required: true })]),
        mergeState: 'clean',
      });

      const pushed = site.colleaguePushes('api', 'More');
      await eventually(async () => expect((await read(number)).headSha).toBe(pushed));
      expect(await states()).not.toContain('passed');
    });

    scenario(
      "a status of Stitch's own is set on the head, and written only when it differs",
      async (site) => {
        const { forge, open, read } = await connected(site);
        const pullRequest = await open('api');
        const commit = pullRequest.headSha;
        await site.web.reportCheck(commit, 'ci', 'pending');

        for (const state of ['pending', 'passed', 'pending'] as const) {
          const set = () =>
            forge.setCheck(pullRequest, { commit, name: 'stitch/order', state, description: 'Why' });
          expect(await site.network.writesDuring(set)).toHaveLength(1);
          expect(await site.network.writesDuring(set)).toEqual([]);
          const { checks } = (await read(pullRequest.number)).status;
          expect(Object.fromEntries(checks.map((check) => [check.name, check.state]))).toEqual({
            ci: 'pending',
            'stitch/order': state,
          });
        }
      },
    );

    scenario('with no rules, checks or reviews, nothing stands in the way', async (site) => {
      const { open, expectStatus } = await connected(site);
      const { number } = await open('api');

      await expectStatus(number, {
        checks: [],
        requiredChecks: [],
        review: null,
        approvals: 0,
        mergeable: 'yes',
        mergeState: 'clean',
      });
    });

    scenario("a reviewer's last word counts, and asking them again does not void it", async (site) => {
      const { web } = site;
      const { forge, open, expectStatus } = await connected(site);
      await web.protect('main', { approvals: 1 });
      const { number } = await open('api');

      await forge.requestReviewers(number, [web.logins.reviewer]);
      await expectStatus(number, { review: 'required', approvals: 0 });
      await web.requestChanges(number);
      await expectStatus(number, { review: 'changes_requested', approvals: 0 });
      await web.approve(number);
      await web.commentOnLine(number, { path: 'api.txt', line: 1, body: 'Nice' });
      await forge.requestReviewers(number, [web.logins.reviewer]);
      await expectStatus(number, { review: 'approved', approvals: 1, mergeState: 'clean' });
    });

    scenario('whichever read of a status is denied, it is never taken for a green one', async (site) => {
      const { web, network } = site;
      const { open, read, expectStatus } = await connected(site);
      const { number, headSha } = await open('api');
      await web.reportCheck(headSha, 'ci', 'failed');
      await expectStatus(number, { mergeable: 'yes' });
      const before = network.requests.length;
      await read(number);

      for (const { path } of network.requests.slice(before)) {
        const lift = network.intercept((request) => request.path === path, { status: 403, times: Infinity });
        const seen = await read(number).then(
          ({ status }) => status.checks.map(({ state }) => state)[0],
          (error) => error.reason,
        );
        lift();
        expect(['denied', 'failed'], path).toContain(seen);
      }
    });
  });

  describe(`writing to ${kind.name}`, () => {
    for (const [fate, fault] of Object.entries(FAULTS)) {
      scenario(`each write takes effect once when it ${fate}`, async (site) => {
        const { origin, web, network } = site;
        const { forge, open, read, merge, expectStatus } = await connected(site);
        const { reviewer, colleague } = web.logins;
        const once = <T>(write: () => Promise<T>) => {
          const lift = fault ? network.intercept(isWrite, fault) : undefined;
          return write().finally(lift);
        };

        const opened = await once(() => open('ui', 'api'));
        const { number } = opened;
        const edit = { base: 'main', title: 'New', body: 'One\nTwo' };
        expect(await once(() => forge.editPullRequest(number, edit))).toMatchObject({ number, ...edit });
        await once(async () => forge.setDraft(await read(number), true));
        await once(() => forge.addLabels(number, ['bug', 'needs review']));
        await once(() => forge.addAssignees(number, [colleague]));
        await once(() => forge.requestReviewers(number, [`@${reviewer}`]));
        await once(() => forge.removeLabels(number, ['bug', 'absent']));
        expect(await web.pulls()).toMatchObject([
          { ...edit, draft: true, labels: ['needs review'], assignees: [colleague], reviewers: [reviewer] },
        ]);

        await web.comment(number, 'Stack');
        const comment = await once(() => forge.createComment(number, 'Stack'));
        await once(() => forge.editComment(number, comment.id, 'Newer'));
        expect((await read(number)).comments).toMatchObject([
          { author: reviewer, body: 'Stack', mine: false },
          { id: comment.id, body: 'Newer', mine: true },
        ]);
        await once(() => forge.deleteComment(number, comment.id));
        expect((await site.pull('ui')).comments).toMatchObject([{ author: reviewer }]);

        await once(async () => forge.setDraft(await read(number), false));
        await expectStatus(number, { mergeable: 'yes' });
        const outcome = await once(() => merge(number, opened.headSha));
        expect(outcome).toEqual({ merged: true, commit: origin.head('main') });
        expect(await site.pulls()).toEqual(['ui merged']);
      });
    }

    scenario('a write whose fate cannot be read is not sent again', async (site) => {
      const { network } = site;
      const { open } = await connected(site);
      network.intercept(isWrite, {
        when: 'after',
        status: 503,
        run: () => network.intercept(anyRequest, { status: 503, times: Infinity }),
      });

      await expect(open('api')).rejects.toMatchObject({
        reason: 'unclear',
        outcome: expect.stringContaining('may have gone through'),
      });
      expect(network.requests.filter(isWrite)).toHaveLength(1);
    });

    scenario('untidy text and branch names come back as they were written', async (site) => {
      const { web } = site;
      const [head, base] = UNTIDY_BRANCHES;
      const { forge, open, read } = await connected(site, base);
      site.repo.git('push', '--quiet', 'origin', `ui:refs/heads/${head}`);

      const { number } = await open(head, base, { title: UNTIDY_TITLE, body: UNTIDY_TEXT });
      const { id } = await forge.createComment(number, UNTIDY_TEXT);
      const written = { state: 'open', title: UNTIDY_TITLE, head, base };
      expect(await forge.pullRequests({ heads: [head], comments: true })).toMatchObject([
        { ...written, body: UNTIDY_TEXT, comments: [{ body: UNTIDY_TEXT }] },
      ]);

      const more = `/close\n\n${UNTIDY_TEXT}`;
      await forge.editPullRequest(number, { body: more });
      await forge.editComment(number, id, more);
      await forge.addLabels(number, ['área: a/b & c']);
      expect(await read(number)).toMatchObject({
        body: more,
        comments: [{ body: more }],
        labels: ['área: a/b & c'],
      });
      await forge.removeLabels(number, ['área: a/b & c']);
      expect(await forge.pullRequests({ bases: [base] })).toMatchObject([{ number }]);
      expect(await forge.rulesOf(base)).toMatchObject({ requiredApprovals: 0 });
      expect(await web.pulls()).toMatchObject([{ ...written, labels: [] }]);
    });

    scenario('an edit changes only what it names, and adding keeps what is there', async (site) => {
      const { web } = site;
      const { forge, open, read } = await connected(site);
      const { author, reviewer, colleague } = web.logins;
      const title = 'x'.repeat(kind.limits.title);
      const { number } = await open('api', 'main', { body: 'Why', draft: true });

      await forge.editPullRequest(number, { title });
      for (const name of ['a', 'b', 'a']) await forge.addLabels(number, [name]);
      for (const login of [colleague, author]) await forge.addAssignees(number, [login]);
      for (const login of [colleague, reviewer]) await forge.requestReviewers(number, [login]);
      await forge.editPullRequest(number, { state: 'closed' });
      expect(await site.pulls()).toEqual(['api closed']);
      await forge.editPullRequest(number, { state: 'open' });

      const pull = await site.pull('api');
      expect(pull).toMatchObject({ state: 'open', draft: true, title, body: 'Why' });
      expect([pull.labels, pull.assignees, pull.reviewers].map((names) => names.toSorted())).toEqual([
        ['a', 'b'],
        [author, colleague].sort(),
        [colleague, reviewer].sort(),
      ]);
      await forge.editPullRequest(number, { body: '' });
      await forge.setDraft(await read(number), false);
      expect(await site.pull('api')).toMatchObject({ draft: false, title, body: '' });
    });

    scenario('the path from before a rename still reads and writes', async (site) => {
      const { web } = site;
      const { forge, open, read } = await connected(site);
      const path = `${web.repository.path}-renamed`;
      await web.rename(path.split('/').at(-1));

      const { number } = await open('api');
      await forge.editPullRequest(number, { title: 'New' });

      expect(await read(number)).toMatchObject({ title: 'New', headRepo: path, fromFork: false });
      expect((await forge.repository()).fullName).toBe(path);
    });

    scenario('a refusal is a typed error that names its cause, and changes nothing', async (site) => {
      const { web } = site;
      const { forge, open } = await connected(site);
      const { number } = await open('api');
      const before = await web.pulls();
      const refusal = (words: string) => ({
        code: 'forge',
        reason: expect.not.stringMatching('unclear'),
        message: expect.stringContaining(words),
      });

      await expect(open('unpushed')).rejects.toMatchObject(refusal('unpushed'));
      await expect(forge.editPullRequest(9999, { title: 'New' })).rejects.toMatchObject(refusal('9999'));
      await expect(forge.requestReviewers(number, ['nobody'])).rejects.toMatchObject(refusal(''));
      expect(await web.pulls()).toEqual(before);
    });
  });

  describe(`merging on ${kind.name}`, () => {
    for (const [method, commits] of [
      ['squash', 1],
      ['rebase', 2],
      ['merge', 3],
    ] as const) {
      scenario(`a merge by ${method} gives the commit that trunk then has`, async (site) => {
        const { origin, web } = site;
        const { open, read, merge } = await connected(site);
        await web.allowOnly(method);
        const start = origin.head('main');
        const { number, headSha } = await open('ui');

        const outcome = await merge(number, headSha, method);

        expect(outcome).toEqual({ merged: true, commit: origin.head('main') });
        expect(origin.subjects(`${start}..main`)).toHaveLength(commits);
        expect(await read(number)).toMatchObject({ state: 'merged', mergeCommit: origin.head('main') });
        expect(await merge(number, headSha, method)).toEqual(outcome);
        expect(origin.branches()).toContain('ui');
      });
    }

    scenario('a merge that does not happen says which kind of refusal it met', async (site) => {
      const { origin, web } = site;
      const { forge, open, merge, expectStatus } = await connected(site);
      await web.allowOnly('squash');
      const [api, rival] = [await open('api'), await open('rival')];
      const draft = await open('ui', 'api', { draft: true });
      const start = origin.refs();
      const refused = (reason: string) => ({ merged: false, reason, message: expect.stringMatching(/\w/) });

      expect(await merge(api.number, rival.headSha)).toEqual(refused('head_moved'));
      expect(await merge(api.number, api.headSha, 'merge')).toEqual(refused('rejected'));
      expect(await merge(draft.number, draft.headSha)).toEqual(refused('rejected'));
      await web.protect('main', { approvals: 1 });
      expect(await merge(api.number, api.headSha)).toEqual(refused('rejected'));
      expect(origin.refs()).toEqual(start);

      for (const { number } of [api, rival]) await web.approve(number);
      await web.merge(api.number, 'squash');
      const landed = origin.head('main');
      expect(await merge(api.number, rival.headSha)).toEqual(refused('head_moved'));
      await expectStatus(rival.number, { mergeable: expect.not.stringMatching('yes') });
      expect(await forge.merge(rival.number, { sha: rival.headSha, method: 'squash' })).toMatchObject({
        merged: false,
      });
      expect(origin.head('main')).toBe(landed);
    });
  });
}
