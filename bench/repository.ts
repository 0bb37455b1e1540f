import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gitProcessesDuring } from '../test/support/git-processes.js';
import { builds } from './builds.js';
import { takeTurn, type Contender } from './measure.js';
import { branchName, parentName, stacksStream, trunkStream, type Shape } from './shape.js';

const HAS_GNU_TIME = spawnSync('time', ['--format=%M', 'true']).status === 0;

/** A generated repository with stacks of tracked branches, the top one checked out. */
export class BenchRepository {
  readonly env: Record<string, string>;
  readonly top: string;
  readonly bareNode: Contender = { run: () => this.run(process.execPath, ['-e', '']) };
  /** What `st` is started through. */
  private launcher: string[] = [];

  constructor(
    readonly dir: string,
    readonly shape: Shape,
  ) {
    const home = `${dir}-home`;
    mkdirSync(home, { recursive: true });
    mkdirSync(dir, { recursive: true });
    writeFileSync(
      join(home, '.gitconfig'),
      '[user]\nname = Bench\nemail = bench@example.com\n[gc]\nauto = 0\n[maintenance]\nauto = false\n',
    );
    // Nothing else is inherited: NODE_EXTRA_CA_CERTS, for one, inflates every start of node.
    this.env = { PATH: process.env.PATH, HOME: home, GIT_CONFIG_NOSYSTEM: '1' };
    builds.caches.push(join(dir, '.git/st/cache'));
    this.top = branchName(shape.branches - 1);
    this.git(['init', '--quiet', '--initial-branch=main']);
    this.git(['fast-import', '--quiet'], stacksStream(shape));
    this.track();
    this.git(['pack-refs', '--all']);
    this.git(['checkout', '--quiet', '--force', this.top]);
  }

  run(command: string, args: string[], input?: string) {
    const options = { cwd: this.dir, env: this.env, input, maxBuffer: Infinity, stdio: 'pipe' } as const;
    return execFileSync(command, args, options).toString().trim();
  }

  git(args: string[], input?: string) {
    return this.run('git', args, input);
  }

  st(...args: string[]) {
    return this.run(...this.commandLine(args));
  }

  /** Leaves this process free to answer as GitHub. */
  async stOnline(...args: string[]) {
    const options = { cwd: this.dir, env: this.env, maxBuffer: Infinity };
    return (await promisify(execFile)(...this.commandLine(args), options)).stdout;
  }

  /** Adds a bare `origin` with trunk on it, and returns its folder. */
  addRemote() {
    const origin = `${this.dir}-origin.git`;
    this.git(['init', '--quiet', '--bare', '--initial-branch=main', origin]);
    this.git(['remote', 'add', 'origin', origin]);
    this.git(['push', '--quiet', 'origin', 'main']);
    return origin;
  }

  advanceTrunk(commits: number, overlapping = 0) {
    this.git(['fast-import', '--quiet'], trunkStream(this.shape, commits, overlapping));
  }

  /** The same contender, with the caches deleted before each turn. */
  uncached(contender: Contender): Contender {
    const before = () => rmSync(join(this.dir, '.git/st/cache'), { recursive: true, force: true });
    return { ...contender, before };
  }

  /** The git processes that one more turn starts. */
  async gitProcesses(contender: Contender) {
    let started: string[];
    const run = async () => {
      let output: unknown;
      started = await gitProcessesDuring(this.env, async () => (output = await contender.run()));
      return output;
    };
    await takeTurn({ ...contender, run });
    return started;
  }

  /** The most memory that `st`, or any git it started, held in one more turn. Undefined without GNU time. */
  async peakMegabytes(contender: Contender) {
    if (!HAS_GNU_TIME) return undefined;
    const report = join(this.env.HOME, 'peak');
    const run = () => {
      this.launcher = ['time', '--format=%M', `--output=${report}`];
      const output = contender.run();
      this.launcher = [];
      return output;
    };
    await takeTurn({ ...contender, run });
    return (Number(readFileSync(report, 'utf8')) * 1024) / 1e6;
  }

  /** Every branch and its metadata, as input for `git update-ref --stdin`. */
  savedRefs() {
    const format = '--format=update %(refname) %(objectname)';
    return `${this.git(['for-each-ref', format, 'refs/heads', 'refs/branch-metadata'])}\n`;
  }

  /** Returns a function that puts every branch, its metadata and the work tree back as they are now. */
  checkpoint() {
    const saved = this.savedRefs();
    return () => {
      this.git(['checkout', '--quiet', '--detach']);
      this.git(['update-ref', '--stdin'], saved);
      this.git(['checkout', '--quiet', this.top]);
      this.git(['update-index', '-q', '--refresh']);
    };
  }

  private commandLine(args: string[]): [string, string[]] {
    const [command, ...rest] = [...this.launcher, process.execPath, builds.start(), ...args];
    return [command, rest];
  }

  private track() {
    const { branches, commitsPerBranch } = this.shape;
    const names = Array.from({ length: branches }, (_, index) => branchName(index));
    const bases = this.git(
      ['cat-file', '--batch-check=%(objectname)'],
      names.map((name) => `${name}~${commitsPerBranch}\n`).join(''),
    ).split('\n');
    const folder = `${this.dir}-home`;
    const paths = names.map((name, index) => {
      const meta = { parentBranchName: parentName(this.shape, index), parentBranchRevision: bases[index] };
      writeFileSync(join(folder, name), JSON.stringify(meta));
      return join(folder, name);
    });
    const blobs = this.git(['hash-object', '-w', '--stdin-paths'], paths.join('\n')).split('\n');
    this.git(
      ['update-ref', '--stdin'],
      names.map((name, index) => `create refs/branch-metadata/${name} ${blobs[index]}\n`).join(''),
    );
  }
}
