import { execFileSync, spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { main } from '../../src/main.js';
import { checkJsonOutput } from './json-output.js';

export const BINARY = resolve('bin/st.js');

export interface Run {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** What the clones and worktrees of one scene share. */
export interface World {
  root: string;
  env: Record<string, string>;
  github?: Awaited<ReturnType<typeof import('../fakes/github/index.js').startGitHub>>;
  gitlab?: import('../fakes/gitlab/index.js').GitLab;
}

/** One folder of a scene, and the things a person does in it. */
export class Clone {
  constructor(
    readonly dir: string,
    readonly world: World,
  ) {}

  get env() {
    return this.world.env;
  }

  get github() {
    return this.world.github!;
  }

  get gitlab() {
    return this.world.gitlab!;
  }

  /** The bare remote. */
  get origin() {
    return new Clone(join(this.world.root, 'origin.git'), this.world);
  }

  git(...args: string[]) {
    const options = { cwd: this.dir, env: this.env, stdio: 'pipe', maxBuffer: Infinity } as const;
    return execFileSync('git', args, options).toString().trimEnd();
  }

  /** Runs git with `input` on its standard input. */
  pipe(input: string, ...args: string[]) {
    return execFileSync('git', args, { cwd: this.dir, env: this.env, input }).toString().trimEnd();
  }

  /** Runs `st` in this process, whatever its exit code. */
  async run(...args: string[]): Promise<Run> {
    return this.runWith({}, ...args);
  }

  async runWith(
    { input = '', signal = undefined }: { input?: string; signal?: AbortSignal },
    ...args: string[]
  ): Promise<Run> {
    const result = { code: 0, stdout: '', stderr: '' };
    result.code = await main(args, {
      cwd: this.dir,
      env: this.env,
      signal,
      stdout: { write: (chunk) => (result.stdout += chunk.toString()) },
      stderr: { write: (chunk) => (result.stderr += chunk.toString()) },
      stdin: async function* () {
        yield input;
      },
      hasKeyboard: () => false,
    });
    return result;
  }

  /** Runs `st`, and fails the test unless it succeeds. */
  async st(...args: string[]) {
    const result = await this.run(...args);
    if (result.code !== 0)
      throw new Error(`st ${args.join(' ')} exited ${result.code}\n${result.stdout}${result.stderr}`);
    return result;
  }

  /** The JSON envelope, with the exit code as `code`. */
  async json(...args: string[]) {
    const { code, stdout } = await this.run(...args, '--json');
    checkJsonOutput(args, stdout);
    return { code, ...JSON.parse(stdout) };
  }

  /** Starts the built binary as the leader of its own process group. */
  spawn(...args: string[]) {
    const child = spawn(process.execPath, [BINARY, ...args], {
      cwd: this.dir,
      env: this.env,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const result: Run = { code: null, stdout: '', stderr: '' };
    child.stdout.on('data', (chunk) => (result.stdout += chunk));
    child.stderr.on('data', (chunk) => (result.stderr += chunk));
    return {
      child,
      done: new Promise<Run>((done) => child.on('close', (code) => done({ ...result, code }))),
    };
  }

  /** Runs the built binary. */
  binary(...args: string[]) {
    return this.spawn(...args).done;
  }

  path(file: string) {
    return join(this.dir, file);
  }

  /** Null deletes a file. */
  write(files: Record<string, string | Buffer | null>) {
    for (const [file, contents] of Object.entries(files)) {
      mkdirSync(dirname(this.path(file)), { recursive: true });
      if (contents === null) rmSync(this.path(file));
      else writeFileSync(this.path(file), contents);
    }
  }

  /** Null when the file does not exist. */
  read(file: string) {
    return existsSync(this.path(file)) ? readFileSync(this.path(file), 'utf8') : null;
  }

  /** Commits with plain git. With no files given, it adds one named after the subject. */
  commit(
    subject: string,
    files: Record<string, string | Buffer | null> = {
      [`${subject.replace(/\W+/g, '-')}.txt`]: `${subject}\n`,
    },
  ) {
    this.write(files);
    this.git('add', '--', ...Object.keys(files));
    this.git('commit', '--quiet', '--message', subject);
  }

  /** Commits on another branch, and comes back. */
  commitOn(branch: string, subject: string, files?: Record<string, string | Buffer | null>) {
    this.git('switch', '--quiet', branch);
    this.commit(subject, files);
    this.git('switch', '--quiet', '-');
  }

  async stack(...names: string[]) {
    for (const name of names) await this.branch(name, { [`${name}.txt`]: `${name}\n` });
  }

  /** `st create`, with one commit "Add <name>" of these files. */
  async branch(name: string, files: Record<string, string | Buffer | null>, ...flags: string[]) {
    this.write(files);
    await this.st('create', name, '-am', `Add ${name}`, ...flags);
  }

  hook(name: string, script: string) {
    const path = join(this.git('rev-parse', '--path-format=absolute', '--git-path', 'hooks'), name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    return { remove: () => rmSync(path) };
  }

  addRemote() {
    if (existsSync(this.origin.dir)) return;
    cpSync(join(inject('template'), 'origin.git'), this.origin.dir, { recursive: true });
    this.git('remote', 'add', 'origin', this.origin.dir);
    this.git('push', '--quiet', '--set-upstream', 'origin', 'main');
  }

  async addGitHub() {
    if (this.world.github) return;
    this.addRemote();
    const { startGitHub } = await import('../fakes/github/index.js');
    const github = (this.world.github = await startGitHub({ gitDir: this.origin.dir, repo: 'acme/shop' }));
    onTestFinished(() => github.close());
    Object.assign(this.env, {
      ST_GITHUB_API_URL: github.url,
      ST_GITHUB_REPO: 'acme/shop',
      ST_GITHUB_TOKEN: 'test-token',
    });
  }

  async addGitLab() {
    if (this.world.gitlab) return;
    this.addRemote();
    const { startGitLab } = await import('../fakes/gitlab/index.js');
    const repo = 'acme/web/shop';
    const gitlab = (this.world.gitlab = await startGitLab({ gitDir: this.origin.dir, repo }));
    onTestFinished(() => gitlab.close());
    Object.assign(this.env, {
      ST_FORGE: 'gitlab',
      ST_FORGE_API_URL: gitlab.url,
      ST_FORGE_REPO: repo,
      ST_FORGE_TOKEN: 'test-token',
    });
  }

  /** Another clone of the remote, such as a colleague's. */
  clone(name = 'colleague', ...flags: string[]) {
    const dir = join(this.world.root, name);
    this.git('clone', '--quiet', ...flags, `file://${this.origin.dir}`, dir);
    return new Clone(dir, this.world);
  }

  /** A linked worktree with `branch` checked out. */
  worktree(branch: string) {
    const dir = join(this.world.root, `worktree-${branch.replaceAll('/', '-')}`);
    this.git('worktree', 'add', '--quiet', dir, branch);
    return new Clone(dir, this.world);
  }

  head(revision = 'HEAD') {
    return this.git('rev-parse', '--verify', revision);
  }

  /** Empty while HEAD is detached. */
  current() {
    return this.git('branch', '--show-current');
  }

  branches() {
    return this.lines('for-each-ref', '--format=%(refname:lstrip=2)', 'refs/heads');
  }

  /** Newest first. */
  subjects(range: string) {
    return this.lines('log', '--format=%s', range, '--');
  }

  files(revision = 'HEAD') {
    return this.git('ls-tree', '-r', '-z', '--name-only', revision).split('\0').filter(Boolean);
  }

  status() {
    return this.lines('status', '--porcelain');
  }

  /** Every ref but backups and tracking refs. */
  refs() {
    const entries = this.lines('for-each-ref', '--format=%(refname) %(objectname)').map((line) =>
      line.split(' '),
    );
    return Object.fromEntries(
      entries.filter(([name]) => !/^refs\/(backups|remotes|pull|merge-requests)\//.test(name)),
    );
  }

  metadata(branch: string) {
    return JSON.parse(this.git('cat-file', 'blob', `refs/branch-metadata/${branch}`));
  }

  async parents() {
    const { branches } = JSON.parse((await this.st('ls', '--json')).stdout).data;
    return Object.fromEntries(branches.map(({ name, parent }) => [name, parent]));
  }

  private lines(...args: string[]) {
    return this.git(...args)
      .split('\n')
      .filter(Boolean);
  }
}
