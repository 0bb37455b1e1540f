// Has the built binary write every stored format, against a local GitHub and Jira, and saves that as text.
// Usage: npm run fixture -- <new file>
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { startGitHub } from '../test/fakes/github/index.js';
import { startJira } from '../test/fakes/jira/index.js';
import { formatArchive, pack, type Entry } from '../test/formats/archive.js';
import { isolatedEnv } from '../test/support/environment.js';

const BINARY = fileURLToPath(new URL('../bin/st.js', import.meta.url));
const CONFLICT = 3;
const RELEASE = 'release/1.x';

const [output] = process.argv.slice(2);
if (!output) {
  console.error('Name the file to write: npm run fixture -- <new file>');
  process.exit(1);
}

const root = realpathSync(mkdtempSync(join(tmpdir(), 'st-fixture-')));
const repo = join(root, 'repo');
const env = isolatedEnv(root);

function git(...args: string[]): void {
  execFileSync('git', args, { cwd: repo, env, stdio: 'pipe' });
}

/** In a process group of its own, which a hook can kill. */
async function stEndingIn(expected: number | 'SIGKILL', ...args: string[]): Promise<string> {
  const child = spawn(process.execPath, [BINARY, ...args], {
    cwd: repo,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [stdout, stderr, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if ((code ?? signal) === expected) return stdout;
  throw new Error(`st ${args.join(' ')} ended with ${code ?? signal}\n${stdout}${stderr}`);
}

const st = (...args: string[]): Promise<string> => stEndingIn(0, ...args);

async function branch(name: string, file: string, ...flags: string[]): Promise<void> {
  writeFileSync(join(repo, file), `${name}\n`);
  await st('create', name, '-am', `Add ${name}`, ...flags);
}

async function withHook(name: string, script: string, run: () => Promise<unknown>): Promise<void> {
  const hook = join(repo, '.git/hooks', name);
  mkdirSync(join(hook, '..'), { recursive: true });
  writeFileSync(hook, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  await run();
  rmSync(hook);
}

async function writeSettings(): Promise<void> {
  await st('auth', '--token', 'not-a-real-token');
  await st('config', 'set', '--global', 'branch.user', 'author');
  await st('config', 'set', '--local', 'submit.stackLinks', 'both');
  writeFileSync(join(repo, '.st.yml'), 'version: 1\n');
  await st('config', 'set', '--repo', 'tickets.keys', 'ENG');
  git('add', '.');
  git('commit', '--message', 'Add the settings');
  git('push', '--set-upstream', 'origin', 'main');
  // As stax writes it.
  const trunk = execFileSync('git', ['hash-object', '-w', '--stdin'], { cwd: repo, env, input: 'main' });
  git('update-ref', 'refs/stax/trunk', trunk.toString().trimEnd());
  await st('skills', 'install', '--agent', 'claude', '--global');
  appendFileSync(join(env.HOME, '.claude/skills/stitch/SKILL.md'), 'Our own rule.\n');
}

async function submitStack(): Promise<void> {
  const { id } = JSON.parse(await st('ticket', 'new', 'Add refunds', '-p', 'high', '--json')).data;
  await st('ticket', 'comment', id, 'Needs a migration');
  await branch('api', 'api.txt', '--ticket', id);
  await branch('ui', 'ui.txt');
  await st('submit');
  await st('ci');
  git('switch', 'main');
}

/** Leaves a backport that is renamed and locked, and on it a reorder whose push was refused. */
async function workOnRelease(): Promise<void> {
  git('push', 'origin', `main:${RELEASE}`);
  git('branch', RELEASE, `origin/${RELEASE}`);
  await st('trunk', '--add', RELEASE);
  await st('config', 'set', 'submit.orderCheck', 'true');
  const [{ name }] = JSON.parse(await st('backport', '1', '--onto', RELEASE, '--json')).data.branches;
  git('switch', name);
  await branch('hotfix', 'hotfix.txt', '--no-ticket');
  await branch('patch', 'patch.txt');
  await st('submit');
  await st('rename', 'copy', '--branch', name);
  await st('lock', 'copy');
  await st('reorder', 'patch', 'hotfix');
  await withHook('pre-push', 'exit 1', () => stEndingIn(1, 'submit'));
  git('switch', 'main');
}

/** Gets a PR whose base no setting lists as a trunk. */
async function learnTrunk(): Promise<void> {
  git('switch', '--detach');
  writeFileSync(join(repo, 'nightly.txt'), 'nightly\n');
  git('add', '.');
  git('commit', '--message', 'Add nightly');
  git('push', 'origin', 'main:refs/heads/integration', 'HEAD:refs/heads/nightly');
  git('switch', 'main');
  const { number } = github.openPull({ head: 'nightly', base: 'integration' });
  await st('get', `${number}`, '--no-checkout');
}

/** Leaves a third worktree paused where a colleague's commit conflicts with its own. */
async function pauseJoin(): Promise<void> {
  await branch('shared', 'shared.txt');
  await st('submit');
  const commit = (contents: string): void => {
    writeFileSync(join(repo, 'shared.txt'), `${contents}\n`);
    git('commit', '--all', '--message', `Say ${contents}`);
  };
  git('switch', '--detach');
  commit('theirs');
  git('push', 'origin', 'HEAD:shared');
  git('switch', 'shared');
  commit('ours');
  git('switch', 'main');
  git('worktree', 'add', '../joining', 'shared');
  await stEndingIn(CONFLICT, 'sync', '--resolve', '-C', '../joining');
}

async function queueTicketMove(): Promise<void> {
  jira.down = true;
  await st('config', 'set', 'tickets.provider', 'jira');
  await branch('queued', 'queued.txt', '--ticket', 'ENG-1');
  await st('config', 'unset', 'tickets.provider');
  git('switch', 'main');
}

/** Leaves an aborted restack, and a paused one with the merge strategy in a second worktree. */
async function pauseRestack(): Promise<void> {
  await branch('docs', 'docs.txt');
  await branch('notes', 'README.md');
  await branch('faq', 'faq.txt');
  await st('submit', '--no-pr');
  git('switch', 'main');
  writeFileSync(join(repo, 'README.md'), '# Store\n');
  git('commit', '--all', '--message', 'Rename the shop');
  git('worktree', 'add', '../paused', 'faq');
  await stEndingIn(CONFLICT, 'restack', '-C', '../paused');
  await st('abort', '-C', '../paused');
  await st('config', 'set', 'restack.strategy', 'merge');
  await stEndingIn(CONFLICT, 'restack', '-C', '../paused');
}

async function undoOneAndKillOne(): Promise<void> {
  await st('rename', 'later', '--branch', 'queued');
  await st('undo');
  await st('ls');
  await st('ticket', 'ls');
  const script = 'if [ "$1" = committed ] && grep -q " refs/branch-metadata/"; then kill -KILL 0; fi';
  const freeze = ['freeze', '--only', '--branch', 'faq'];
  await withHook('reference-transaction', script, () => stEndingIn('SIGKILL', ...freeze));
}

function pullRequests(): Entry[] {
  return github
    .pulls()
    .flatMap(({ head, base, body, comments }) => [
      { kind: 'pull', name: `${head} ${base}`, text: body },
      ...comments.map((comment) => ({ kind: 'comment', name: head, text: comment.body })),
    ]);
}

/** These two need the stack to move on, so they are made once the rest has been saved. */
async function laterComments(): Promise<Entry[]> {
  git('reset', '--hard', 'origin/main');
  await st('config', 'unset', 'restack.strategy');
  const issue = github.openIssue({ title: 'Show refunds' });
  await st('config', 'set', 'tickets.provider', 'github');
  await st('ticket', 'link', `#${issue}`, '--only', '--branch', 'ui');
  await st('submit', '--branch', 'ui');
  await st('merge', '2', '--remote', '--strategy', 'together', '--settle', '0');
  return [
    { kind: 'link', name: 'ui', text: github.issue(issue).comments[0].body },
    { kind: 'landed', name: 'api', text: github.pull('api').comments.at(-1).body },
  ];
}

mkdirSync(repo);
git('init', '--template=');
git('init', '--template=', '--bare', '../origin.git');
git('remote', 'add', 'origin', join(root, 'origin.git'));
writeFileSync(join(repo, 'README.md'), '# Shop\n');
git('add', '.');
git('commit', '--message', 'Start');
git('push', 'origin', 'main');
const github = await startGitHub({ gitDir: join(root, 'origin.git'), repo: 'acme/shop' });
const jira = await startJira({ flavor: 'cloud' });
Object.assign(env, jira.env, { ST_GITHUB_API_URL: github.url, ST_GITHUB_REPO: 'acme/shop' });
try {
  await writeSettings();
  await submitStack();
  await workOnRelease();
  await learnTrunk();
  await pauseJoin();
  await queueTicketMove();
  await pauseRestack();
  await undoOneAndKillOne();
  const entries = [...pack({ root, env }, new URL(github.url).host), ...pullRequests()];
  // A fixture that has been released is never written again.
  writeFileSync(output, formatArchive([...entries, ...(await laterComments())]), { flag: 'wx' });
} finally {
  await Promise.all([github.close(), jira.close()]);
  rmSync(root, { recursive: true, force: true });
}
