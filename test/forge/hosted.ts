import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { connectForge } from '../../src/forge/connect.js';
import { folders } from '../config/folders.js';
import { startGitHub } from '../fakes/github/index.js';

export const TOKEN = 'ghp_secret0123456789';

/** `main <- api <- ui`, and `rival`, which sits on main and conflicts with api. */
const STACK = [
  ['main', null, 'readme'],
  ['api', 'main', 'api'],
  ['ui', 'api', 'ui'],
  ['rival', 'main', 'api'],
];

/** A forge connected to the local GitHub, over a bare repository that holds STACK and `extraBranches`. */
export async function hosted({ settings = {}, extraBranches = [] as string[] } = {}) {
  const { env, home } = folders({}, { ST_GITHUB_TOKEN: TOKEN });
  const gitDir = join(home, 'remote.git');
  const git = (args: string[], input?: string) =>
    execFileSync('git', ['--git-dir', gitDir, ...args], {
      input,
      encoding: 'utf8',
      env: { PATH: process.env.PATH, HOME: home, GIT_CONFIG_NOSYSTEM: '1' },
    }).trim();
  const commits = STACK.map(
    ([branch, parent, file]) =>
      `commit refs/heads/${branch}\ncommitter Developer <developer@example.com> 1700000000 +0000\n` +
      `data <<END\nAdd ${branch}\nEND\n${parent ? `from refs/heads/${parent}\n` : ''}` +
      `M 644 inline ${file}\ndata <<END\n${branch}\nEND\n`,
  );
  const copies = extraBranches.map((branch) => `reset refs/heads/${branch}\nfrom refs/heads/api\n`);
  git(['init', '--quiet', '--bare', '--template=', '--initial-branch=main']);
  git(['fast-import', '--quiet'], [...commits, ...copies].join('\n'));

  const github = await startGitHub({ gitDir, repo: 'acme/app', settings });
  onTestFinished(() => github.close());
  const said: string[] = [];
  const say = (message: string) => void said.push(message);
  const interrupt = new AbortController();
  const reporter = { progress: say, note: say, warn: say, debug: say };
  const host = { cwd: home, env, reporter, signal: interrupt.signal, interactive: false };
  const location = { kind: 'github', host: new URL(github.url).host, apiUrl: github.url, repo: 'acme/app' };
  const forge = await connectForge(location, { host });

  return {
    github,
    forge,
    host,
    location,
    said,
    interrupt,
    git: (...args: string[]) => git(args),
    open: (head: string, base = 'main', fields = {}) =>
      forge.createPullRequest({ title: head, body: '', head, base, draft: false, ...fields }),
    status: async (number: number) =>
      (await forge.pullRequests({ numbers: [number], status: true }))[0].status,
    writes: () => github.requests.filter((request) => request.writes),
    addFork(repo: string) {
      cpSync(gitDir, join(home, 'fork.git'), { recursive: true });
      github.addFork({ gitDir: join(home, 'fork.git'), repo });
    },
  };
}
