import { expect, onTestFinished, test } from 'vitest';
import { repositories } from '../../github/tests/scene.js';
import { startGitLab } from '../index.js';

/** With !1 from a into main, and !2 from b into a. */
async function stack(settings = {}) {
  const repos = repositories();
  const gitlab = await startGitLab({ gitDir: repos.origin.gitDir, repo: 'acme/web/shop', settings });
  onTestFinished(() => gitlab.close());
  gitlab.openMr({ source: 'a' });
  gitlab.openMr({ source: 'b', target: 'a' });
  async function api(line, body?, token = 'token') {
    const [method, path] = line.split(' ');
    const headers = { 'private-token': token, 'content-type': 'application/json' };
    const response = await fetch(`${gitlab.url}/projects/acme%2Fweb%2Fshop${path}`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  }
  return { ...repos, gitlab, api };
}

test('a merge is refused for the role, then the pipeline, then the head, and at last retargets the child', async () => {
  const { gitlab, api, shas, origin } = await stack({ role: 'developer', pipelineMustSucceed: true });
  const merge = async (sha) => (await api('PUT /merge_requests/1/merge', { sha })).status;
  expect(await merge(shas.b)).toBe(401);
  gitlab.settings.role = 'maintainer';
  expect(await merge(shas.b)).toBe(405);
  await api(`POST /statuses/${shas.a}`, { state: 'success' });
  expect(await merge(shas.b)).toBe(409);
  gitlab.review(2, 'approved');
  expect(await merge(shas.a)).toBe(200);
  expect(origin.git('rev-parse', 'main^2')).toBe(shas.a);
  expect(gitlab.mr(2)).toMatchObject({ target: 'main', approvedBy: [] });
});

test('a fixup makes a draft, and a push of a head into its target marks it merged', async () => {
  const { gitlab, commit, push } = await stack();
  commit('b', { b: 'better\n' }, { message: 'fixup! Change b' });
  push('b');
  expect(gitlab.mr(2).title).toBe('Draft: b');
  push('b:a');
  expect(gitlab.mr(2).state).toBe('merged');
});

test('a quick action runs and is removed, unless it is indented or in a code block', async () => {
  const { gitlab, api } = await stack();
  const harmless = 'Text\n /merge\n```\n/merge\n```\n/usr/bin';
  await api('PUT /merge_requests/1', { description: `${harmless}\r\n/CLOSE\n` });
  expect(gitlab.mr(1)).toMatchObject({ state: 'closed', description: harmless });
  expect(gitlab.quickActions()).toMatchObject([{ command: 'close', on: '!1' }]);
});

test('a merge request waits for its pipeline, boards the train and merges', async () => {
  const { gitlab, api } = await stack({ mergeTrains: true });
  const job = gitlab.startJob(1);
  expect((await api('POST /merge_trains/merge_requests/1', { auto_merge: true })).status).toBe(202);
  job.finish();
  expect(gitlab.mr(1)).toMatchObject({ state: 'opened', onTrain: true });
  gitlab.advanceTrain();
  expect(gitlab.mr(1).state).toBe('merged');
});

test('scopes and the limit on notes refuse a write, and an unknown parameter is a violation', async () => {
  const { gitlab, api } = await stack({ noteLimit: 1 });
  const note = (token?) => api('POST /merge_requests/1/notes', { body: 'Hello' }, token);
  gitlab.addToken('reader', { scopes: ['read_api'] });
  expect((await note('reader')).body.error).toBe('insufficient_scope');
  expect([(await note()).status, (await note()).status]).toEqual([201, 429]);
  await api('GET /merge_requests?head=a');
  expect(gitlab.takeViolations()).toEqual([expect.stringContaining('head')]);
});
