import { STORED_TOKEN, tokenVariable, type TokenSource } from '../../config/credentials.js';
import type { Env } from '../../core/host.js';
import { isJsonObject } from '../../core/json.js';
import { shellWord } from '../../core/text.js';
import type { Access, ForgeAdapter, ServerTraits } from '../adapter.js';
import { ForgeError } from '../errors.js';
import type { GitLabClient } from './client.js';

const GLAB_TIMEOUT_MS = 10_000;
const PUBLIC_HOST = 'gitlab.com';
const HOST_VARIABLES = ['GITLAB_HOST', 'GITLAB_URI', 'GL_HOST'];
const TOKEN_VARIABLES = ['GITLAB_TOKEN', 'GITLAB_ACCESS_TOKEN', 'GL_TOKEN'];
const JOB_TOKEN_REMEDY =
  'put an access token with the api scope in a masked CI/CD variable named ST_FORGE_TOKEN';

const servers: ServerTraits = {
  usualHost: PUBLIC_HOST,
  publicServer: (name) =>
    /^((www|altssh)\.)?gitlab\.com$/.test(name)
      ? { host: PUBLIC_HOST, apiUrl: `https://${PUBLIC_HOST}/api/v4` }
      : null,
  apiPath: '/api/v4',
  hostVariables: HOST_VARIABLES,
  hasNestedGroups: true,
  job: {
    isRunning: (env) => env.GITLAB_CI === 'true',
    apiUrl: 'CI_API_V4_URL',
    serverUrl: 'CI_SERVER_URL',
    repo: 'CI_PROJECT_PATH',
  },
  // It wants a token even for this, but nobody else words the refusal so.
  probe: {
    path: '/version',
    matches: ({ headers, data }) =>
      headers.has('x-gitlab-meta') ||
      (isJsonObject(data) && (data.message === '401 Unauthorized' || 'revision' in data)),
  },
};

/** GITLAB_TOKEN and its kin name no server. As for glab, they are for the one that the environment names. */
function hostOfTokenVariables(env: Env): string | null {
  const named =
    HOST_VARIABLES.map((variable) => env[variable]).find(Boolean) ??
    ((servers.job.isRunning(env) && env.CI_SERVER_URL) || PUBLIC_HOST);
  const address = named.includes('://') ? named : `https://${named}`;
  return URL.canParse(address) ? new URL(address).host : null;
}

function tokenForOneHost(name: string): TokenSource {
  return {
    ...tokenVariable(name),
    read: (env, host) => (host === hostOfTokenVariables(env) ? env[name] : null),
  };
}

/** The GitLab CLI's own login. */
const GLAB_LOGIN: TokenSource = {
  id: 'glab',
  command: 'glab auth login',
  renewal: 'run `glab auth login`',
  async read(env, host) {
    const { execa } = await import('execa');
    // glab would answer with one of these in place of its own login, whichever host it is for.
    const unset = [...TOKEN_VARIABLES, 'OAUTH_TOKEN', 'GLAB_ENABLE_CI_AUTOLOGIN'].map(
      (name) => [name, undefined] as const,
    );
    const result = await execa('glab', ['config', 'get', 'token', '--host', host], {
      env: { ...env, ...Object.fromEntries(unset), GLAB_CHECK_UPDATE: 'false', GLAB_SEND_TELEMETRY: 'false' },
      extendEnv: false,
      stdin: 'ignore',
      timeout: GLAB_TIMEOUT_MS,
      reject: false,
    });
    return result.failed ? null : result.stdout;
  },
};

export const adapter: ForgeAdapter = {
  servers,
  tokenSources: [STORED_TOKEN, ...TOKEN_VARIABLES.map(tokenForOneHost), GLAB_LOGIN],
  cli: { name: 'GitLab CLI', logIn: 'glab auth login', token: GLAB_LOGIN },
  noTokenHints(host, env) {
    if (servers.job.isRunning(env))
      return [`CI_JOB_TOKEN cannot write to merge requests: ${JOB_TOKEN_REMEDY}`];
    const unused = TOKEN_VARIABLES.find((name) => env[name]?.trim());
    return [
      'store one that has the api scope with `st auth`',
      `or set ST_FORGE_TOKEN, or run \`glab auth login --hostname ${shellWord(host)}\``,
      ...(unused ? [`${unused} is for ${hostOfTokenVariables(env)}, unless GITLAB_HOST is ${host}`] : []),
    ];
  },
  async identify(access) {
    return (await open(access)).tokenOwner();
  },
  async connect(access, repo) {
    const { GitLabForge } = await import('./gitlab-forge.js');
    return new GitLabForge(await open(access), repo);
  },
  async connectIssues(access) {
    const { GitLabIssues } = await import('./issues.js');
    return new GitLabIssues(await open(access));
  },
};

async function open(access: Access): Promise<GitLabClient> {
  if (access.credential.token === access.host.env.CI_JOB_TOKEN) {
    throw new ForgeError(
      'denied',
      'The token is CI_JOB_TOKEN, which cannot write to merge requests or issues.',
      {
        hints: [JOB_TOKEN_REMEDY],
      },
    );
  }
  return new (await import('./client.js')).GitLabClient(access);
}
