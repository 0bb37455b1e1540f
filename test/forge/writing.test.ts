import { describe, expect, test } from 'vitest';
import { hosted } from './hosted.js';

const isWrite = (request) => request.writes;

describe.each([
  ['is answered', null, 1],
  ['goes through, and is answered with a 502', { when: 'after', status: 502, body: '<h1>Unicorn</h1>' }, 1],
  ['goes through, and the connection drops', { when: 'after', drop: true }, 1],
  ['is lost on the way', { drop: true }, 2],
])('each write takes effect once when it %s', (_, fault, requests) => {
  test('through the life of a pull request', async () => {
    const { github, forge, open, git, writes } = await hosted();
    async function once(write) {
      github.requests.length = 0;
      if (fault) github.intercept(isWrite, fault);
      const result = await write();
      expect(writes()).toHaveLength(requests);
      return result;
    }
    const comments = async () => (await forge.pullRequests({ numbers: [1], comments: true }))[0].comments;

    const opened = await once(() => open('ui', 'api'));
    const edited = await once(() => forge.editPullRequest(1, { base: 'main', body: 'One\nTwo' }));
    expect(edited).toEqual({ ...opened, base: 'main', body: 'One\nTwo' });

    await once(() => forge.setDraft(opened, true));
    await once(() => forge.addLabels(1, ['bug']));
    await once(() => forge.addAssignees(1, ['colleague']));
    await once(() => forge.requestReviewers(1, ['@reviewer', 'acme/core']));
    expect(github.pulls()).toMatchObject([
      {
        draft: true,
        labels: ['bug'],
        assignees: ['colleague'],
        requestedReviewers: ['reviewer'],
        requestedTeams: ['core'],
      },
    ]);
    await once(() => forge.removeLabels(1, ['bug']));
    expect(github.pulls()[0].labels).toEqual([]);

    github.comment(1, 'Stack');
    const comment = await once(() => forge.createComment(1, 'Stack'));
    await once(() => forge.editComment(1, comment.id, 'Newer'));
    expect(await comments()).toMatchObject([
      { author: 'colleague', mine: false },
      { ...comment, body: 'Newer', mine: true },
    ]);
    await once(() => forge.deleteComment(1, comment.id));
    expect(await comments()).toMatchObject([{ author: 'colleague', body: 'Stack' }]);

    await once(() => forge.setDraft(opened, false));
    const outcome = await once(() => forge.merge(1, { sha: opened.headSha, method: 'squash' }));
    const commit = git('rev-parse', 'main');
    expect(outcome).toEqual({ merged: true, commit });
    expect(await forge.pullRequests({ numbers: [1] })).toMatchObject([
      { state: 'merged', mergeCommit: commit },
    ]);
  });
});

test('a write whose fate cannot be read is not sent again', async () => {
  const { github, open, writes } = await hosted();
  github.intercept(() => true, { status: 503, times: Infinity });

  await expect(open('api')).rejects.toMatchObject({
    code: 'forge',
    outcome: expect.stringContaining('may have gone through'),
  });
  expect(writes()).toHaveLength(1);
});

test('a write that keeps failing is given up on', async () => {
  const { github, open, writes } = await hosted();
  github.intercept(isWrite, { status: 500, times: Infinity });

  await expect(open('api')).rejects.toThrow('HTTP 500');
  expect(writes()).toHaveLength(3);
});

test("a refusal gives GitHub's reason and what to do", async () => {
  const { open } = await hosted({ settings: { draftsAllowed: false } });
  const refusal = (...args) => open(...args).catch(({ message, hints }) => `${message} ${hints}`);

  expect(await refusal('api', 'main', { draft: true })).toMatch(
    /Draft pull requests are not supported.*--ready/,
  );
  expect(await refusal('api', 'main', { body: 'x'.repeat(70_000) })).toMatch(/body is too long.*shorten/i);
  expect(await refusal('api', 'main', { title: 'x'.repeat(300) })).toMatch(/title is too long.*--title/i);
  expect(await refusal('unpushed')).toMatch(
    /^Could not open a pull request for unpushed: head is invalid.*push/,
  );
  expect(await refusal('api', 'ui')).toMatch(/No commits between ui and api.*commit to it/);
});

test('an assignee that GitHub drops is named, and a comment that is already gone is no failure', async () => {
  const { forge, open, said } = await hosted({ settings: { collaborators: ['colleague'] } });
  await open('api');

  await forge.addAssignees(1, ['Colleague', 'stranger']);

  expect(said).toContain('GitHub did not assign stranger to #1.');
  await expect(forge.deleteComment(1, 12345)).resolves.toBeUndefined();
});

describe('retargeting', () => {
  test('when GitHub got there first, the rest of the edit is still made', async () => {
    const { github, forge, open } = await hosted();
    await open('ui', 'api');
    const errors = [{ message: "A pull request already exists for base branch 'main' and head branch 'ui'" }];
    github.intercept((request) => request.body?.base === 'main', {
      run: () => github.pull(1).base === 'api' && github.editPull(1, { base: 'main' }),
      status: 422,
      body: { message: 'Validation Failed', errors },
      times: Infinity,
    });

    expect(await forge.editPullRequest(1, { base: 'main' })).toMatchObject({ base: 'main' });
    expect(await forge.editPullRequest(1, { base: 'main', title: 'New' })).toMatchObject({ title: 'New' });
  });

  test("a pull request in one of GitHub's own stacks is recognised", async () => {
    const { github, forge, open } = await hosted();
    const { headSha } = await open('ui', 'api');
    github.editPull(1, { inNativeStack: true });
    const refusal = { hints: [expect.stringContaining('unstack it')] };

    await expect(forge.editPullRequest(1, { base: 'main' })).rejects.toMatchObject(refusal);
    await expect(forge.merge(1, { sha: headSha, method: 'squash' })).rejects.toMatchObject(refusal);
  });
});

test('a merge that does not happen says which kind of refusal it met', async () => {
  const { github, forge, open, git } = await hosted({ settings: { mergeMethods: ['squash'] } });
  const [api, rival] = [await open('api'), await open('rival')];
  const merge = ({ number, headSha: sha }, request = {}) =>
    forge.merge(number, { sha, method: 'squash', ...request });

  expect(await merge(api, { sha: rival.headSha })).toMatchObject({ merged: false, reason: 'head_moved' });
  expect(await merge(api, { method: 'rebase' })).toMatchObject({
    reason: 'rejected',
    message: expect.stringContaining('not allowed'),
  });
  for (const message of ['Base branch was modified.', 'Pull Request is not mergeable']) {
    github.intercept('/merge', { status: 405, body: { message } });
    expect(await merge(api)).toMatchObject({ merged: false, reason: 'retry' });
  }

  github.merge('api');
  expect(await merge(api)).toEqual({ merged: true, commit: git('rev-parse', 'main') });
  expect(await merge(api, { sha: rival.headSha })).toMatchObject({ merged: false, reason: 'head_moved' });
  expect(await merge(rival)).toMatchObject({ merged: false, reason: 'rejected' });
});
