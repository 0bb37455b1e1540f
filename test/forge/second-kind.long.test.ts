import { expect, onTestFinished, test } from 'vitest';
import { tokenVariable } from '../../src/config/credentials.js';
import { FORGES } from '../../src/forge/registry.js';
import { scene } from '../support/scene.js';

const ADDRESS = 'https://tiny.test/group/team/app';

const kind = {
  id: 'tiny',
  name: 'Tiny',
  noun: 'merge request',
  label: (number) => `!${number}`,
  parsePullUrl(text) {
    const [url, digits] = /^https:.*\/requests\/(\d+)/.exec(text) ?? [];
    return url ? { url, number: Number(digits) } : null;
  },
  issuesClosedBy: () => [],
  templates: { folders: ['.tiny'], name: /^request\.md$/, home: '.tiny/' },
  limits: { title: 255, body: 4000 },
  marksMergedOnPush: false,
};

/** Registers a forge that lives in memory, with no queue and no stacks of its own. */
function registerTiny(repo) {
  const requests = [];
  const forge = {
    kind,
    repository: async () => ({ fullName: 'group/team/app', defaultBranch: 'main', mergeMethods: null }),
    rulesOf: async () => ({ requiredChecks: [], requiredApprovals: 0, mergeMethods: null }),
    pullRequests: async ({ numbers = [], heads = [], bases = [] }) =>
      structuredClone(requests).filter(
        ({ number, head, base }) => numbers.includes(number) || heads.includes(head) || bases.includes(base),
      ),
    async createPullRequest(fields) {
      const number = 12 + requests.length;
      const headSha = repo.git('rev-parse', fields.head);
      const rest = { state: 'open', fromFork: false, labels: [], comments: [], status: null };
      requests.push({ ...fields, ...rest, number, headSha, url: `${ADDRESS}/requests/${number}` });
      return structuredClone(requests.at(-1));
    },
  };
  const adapter = {
    servers: {
      publicServer: (host) => (host === 'tiny.test' ? { host, apiUrl: 'unused' } : null),
      apiPath: '/api/tiny',
      hostVariables: [],
      hasNestedGroups: true,
      job: { isRunning: () => false },
    },
    tokenSources: [tokenVariable('TINY_TOKEN')],
    noTokenHints: () => ['set TINY_TOKEN'],
    connect: async () => forge,
  };
  FORGES.unshift({ kind, load: async () => ({ adapter }) });
  onTestFinished(() => void FORGES.shift());
  return requests;
}

test('a forge added to the registry is detected, and its PRs are written its way', async () => {
  const repo = await scene().commit('Template', { '.tiny/request.md': 'Why?\n' }).withRemote().stack('api');
  // Git still reaches the folder, so nothing is sent to that address.
  repo.git('config', `url.${repo.git('remote', 'get-url', 'origin')}.insteadOf`, ADDRESS);
  repo.git('remote', 'set-url', 'origin', ADDRESS);
  const requests = registerTiny(repo);

  expect((await repo.json('submit')).error).toMatchObject({
    message: expect.stringContaining('No Tiny token was found for tiny.test.'),
    hints: ['set TINY_TOKEN'],
  });
  repo.env.TINY_TOKEN = 'token';
  expect((await repo.st('submit')).stdout).toContain('!12');
  expect(requests).toMatchObject([{ head: 'api', base: 'main', body: expect.stringContaining('Why?') }]);
  expect((await repo.st('ls')).stdout).toContain('!12');

  repo.git('switch', 'main');
  await repo.st('checkout', '!12');
  expect(repo.git('branch', '--show-current')).toBe('api');
  expect((await repo.json('merge', '!99')).error.message).toContain('There is no merge request !99.');
  expect((await repo.json('merge', '--strategy', 'fast-forward')).error.message).toContain(
    'Tiny does not show a pushed merge request as merged',
  );
});
