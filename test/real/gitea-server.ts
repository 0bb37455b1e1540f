// Runs a real Gitea on loopback, with SQLite and nothing that reaches further.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';

export const PASSWORD = 'a password for tests';

/** `author` owns each repository, `reviewer` may write to it, and `forker` may only read it. */
export const ACCOUNTS = ['author', 'reviewer', 'forker'] as const;
export type Account = (typeof ACCOUNTS)[number];

/** The scopes that the docs ask for, and no more. */
const SCOPES = ['write:repository', 'write:issue', 'read:user'];

export interface GiteaServer {
  /** Of its pages, with no slash at the end. */
  url: string;
  /** Holds the bare repositories, as `owner/name.git`. */
  repositories: string;
  /** `admin` runs the site, and its token has every scope. */
  tokens: Record<Account | 'admin', string>;
}

/** `settings` are further lines of app.ini. */
export async function startGitea(settings = '') {
  const program = process.env.GITEA || 'gitea';
  const root = mkdtempSync(join(tmpdir(), 'gitea-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const [config, log] = [join(root, 'app.ini'), join(root, 'log')];
  writeFileSync(config, appIni(port, root) + settings);
  const place = ['--work-path', root, '--config', config];
  const env = { PATH: process.env.PATH, HOME: root, USER: process.env.USER, TMPDIR: root };

  const output = openSync(log, 'a');
  const child = spawn(program, [...place, 'web'], { env, stdio: ['ignore', output, output] });
  await once(child, 'spawn').catch(({ message }) => {
    throw new Error(
      `These tests need Gitea (${message}). Put \`gitea\` on the PATH, or its path in GITEA. ` +
        '`micromamba create -p DIR -c conda-forge gitea` installs it in DIR/bin.',
    );
  });
  const exited = once(child, 'exit');
  const kill = () => void child.kill('SIGKILL');
  process.once('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await exited;
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  };

  try {
    await eventually('Gitea to start', async () => {
      if (child.exitCode !== null) throw new Error(`Gitea stopped:\n${readFileSync(log, 'utf8')}`);
      return fetch(`${url}/api/v1/version`).catch(() => null);
    });
    const admin = ['--admin', '--username', 'root', '--email', 'root@example.com', '--password', PASSWORD];
    await promisify(execFile)(program, [...place, 'admin', 'user', 'create', ...admin], { env });
    const tokens = { admin: await createToken(url, 'root', ['all']) } as GiteaServer['tokens'];
    for (const username of ACCOUNTS) {
      const user = { username, email: `${username}@example.com`, password: PASSWORD };
      await request(url, `token ${tokens.admin}`, 'POST', '/admin/users', {
        ...user,
        must_change_password: false,
      });
      tokens[username] = await createToken(url, username, SCOPES);
    }
    return { server: { url, repositories: join(root, 'repositories'), tokens } satisfies GiteaServer, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

export async function createToken(url: string, username: string, scopes: string[]): Promise<string> {
  const signIn = `Basic ${btoa(`${username}:${PASSWORD}`)}`;
  const token = { name: crypto.randomUUID(), scopes };
  return (await request(url, signIn, 'POST', `/users/${username}/tokens`, token)).sha1;
}

/** Gives the answer's JSON, and fails unless its status means success. */
export async function request(url: string, authorization: string, method: string, path: string, body?) {
  const response = await fetch(`${url}/api/v1${path}`, {
    method,
    headers: { authorization, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path} got ${response.status}: ${text}`);
  return text ? JSON.parse(text) : null;
}

/** Polls until `read` gives something truthy. Gitea does much of its work after it has answered. */
export async function eventually<T>(what: string, read: () => T | Promise<T>): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + 100_000; Date.now() < deadline; await pause(150)) {
    const result = await read();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await promisify(server.close.bind(server))();
  return port;
}

function appIni(port: number, root: string) {
  return `${process.getuid?.() === 0 ? 'I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true' : ''}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 20000
[security]
INSTALL_LOCK = true
DISABLE_WEBHOOKS = true
[repository]
ROOT = ${join(root, 'repositories')}
DISABLE_MIGRATIONS = true
[picture]
DISABLE_GRAVATAR = true
[openid]
ENABLE_OPENID_SIGNIN = false
[cron.update_checker]
ENABLED = false
[mirror]
ENABLED = false
[actions]
ENABLED = false
[log]
LEVEL = Warn
`;
}
