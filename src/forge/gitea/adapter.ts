import { STORED_TOKEN } from '../../config/credentials.js';
import { isJsonObject } from '../../core/json.js';
import { shellWord } from '../../core/text.js';
import type { Access, ForgeAdapter, ServerTraits } from '../adapter.js';
import type { GiteaClient } from './client.js';
import { familyVariable, HOST_VARIABLES, isJob, PUBLIC_HOSTS, TEA_LOGIN } from './tokens.js';

const servers: ServerTraits = {
  usualHost: PUBLIC_HOSTS.GITEA,
  publicServer(name) {
    const host = name.replace(/^www\./, '');
    return Object.values(PUBLIC_HOSTS).includes(host) ? { host, apiUrl: `https://${host}/api/v1` } : null;
  },
  apiPath: '/api/v1',
  hostVariables: HOST_VARIABLES,
  hasNestedGroups: false,
  // Their Actions set GitHub's variables.
  job: {
    isRunning: isJob,
    apiUrl: 'GITHUB_API_URL',
    serverUrl: 'GITHUB_SERVER_URL',
    repo: 'GITHUB_REPOSITORY',
  },
  probe: {
    path: '/version',
    matches: ({ status, data }) =>
      isJsonObject(data) &&
      (status === 200
        ? typeof data.version === 'string' && Object.keys(data).length === 1
        : /^Only signed in user is allowed/.test(String(data.message))),
  },
};

export const adapter: ForgeAdapter = {
  servers,
  tokenSources: [
    STORED_TOKEN,
    familyVariable('GITEA', 'TOKEN'),
    familyVariable('GITEA', 'SERVER_TOKEN'),
    familyVariable('FORGEJO', 'TOKEN'),
    TEA_LOGIN,
  ],
  cli: { name: 'tea', logIn: 'tea login add', token: TEA_LOGIN },
  noTokenHints: (host, env) =>
    isJob(env)
      ? ['pass a token to this step as ST_FORGE_TOKEN, under `env`']
      : [
          `store one with \`st auth --host ${shellWord(host)}\`, or set ST_FORGE_TOKEN`,
          'make one under Settings > Applications, with the scopes write:repository, write:issue and read:user',
        ],
  identify: async (access) => ({ login: await (await open(access)).viewer(), scopes: null }),
  async connect(access, repo) {
    const { GiteaForge } = await import('./gitea-forge.js');
    return new GiteaForge((await open(access)).repo(repo));
  },
  async connectIssues(access) {
    const { GiteaIssues } = await import('./issues.js');
    return new GiteaIssues(await open(access));
  },
};

async function open(access: Access): Promise<GiteaClient> {
  return new (await import('./client.js')).GiteaClient(access);
}
