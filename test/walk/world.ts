import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { GitHub } from '../fakes/github/index.js';
import type { Run } from '../support/clone.js';
import { Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { Dice } from './dice.js';
import { Model } from './model.js';
import { quoted, Shell } from './shell.js';
import { Eyes, filesIn } from './sight.js';
import type { Tally } from './tally.js';

export type RunSt = (folder: Clone, args: string[]) => Promise<Run>;

/** What the walk exists to find. */
export class Fault extends Error {
  constructor(
    readonly kind: string,
    detail: string,
  ) {
    super(`${kind}: ${detail}`);
  }
}

const SHARED_FILES = ['a.txt', 'b.txt', 'docs/c.txt'];
/** Weeks before the first commit's date, so every history has a wrong clock in it. */
const FIRST_DATE = 1_700_000_000;
const MARKER = /^(<{7}|={7}|>{7})/;
/** Stitch turns an exception that it did not expect into an error with this hint. */
const CRASH = /^\s+at .*:\d+:\d+|to see where it failed/m;

/**
 * The folders of one walk: `origin.git`, the user's `repo` with its worktree `second`, and `colleague`.
 * All that is done in them is written to `script` as shell, and shown to the model.
 */
export class World {
  readonly script: string[] = [];
  readonly env: Record<string, string>;
  github: GitHub | null = null;
  dice = new Dice('');
  /** The user's work tree. */
  home = 'repo';
  /** Where commands run: `home`, or the colleague's clone. */
  private folder = '';
  private step = 0;
  private serial = 0;
  private readonly shell: Shell;
  private readonly eyes: Eyes;
  private readonly model: Model;
  private unseen: 'nothing' | 'local' | 'remote' = 'nothing';
  private readonly operations = new Set<string>();
  private readonly pausedOperations = new Map<string, string[]>();

  constructor(
    readonly root: string,
    readonly tally: Tally,
    private readonly runSt: RunSt,
  ) {
    this.env = { ...isolatedEnv(root), GIT_EDITOR: 'true' };
    this.shell = new Shell(root, this.env);
    this.git('init', '-q', '--template=', '--bare', 'origin.git');
    this.git('init', '-q', '--template=', 'repo');
    this.cd('repo');
    this.append('.gitignore', '*.env');
    for (const file of SHARED_FILES) this.append(file, [1, 2, 3].map((n) => `${file} ${n}`).join('\n'));
    this.git('add', '.');
    this.git('commit', '-qm', 'Start');
    this.git('remote', 'add', 'origin', join(root, 'origin.git'));
    this.git('push', '-qu', 'origin', 'main');
    this.git('clone', '-q', '--template=', '../origin.git', '../colleague');
    this.eyes = new Eyes(root, this.shell);
    this.model = new Model(this.eyes.look({ atRemote: true }), (id) => this.eyes.linesAddedBy(id));
    this.unseen = 'nothing';
  }

  get sight() {
    return this.model.sight;
  }

  get counts() {
    return this.model.counts;
  }

  /** Undefined while HEAD is detached. */
  get current() {
    return this.sight.checkedOut.get(this.home);
  }

  /** All but trunk. */
  get branches() {
    return [...this.sight.branches.keys()].filter((name) => name !== 'main');
  }

  get remoteBranches() {
    return [...this.sight.remoteBranches.keys()].filter((name) => name !== 'main');
  }

  parentOf(branch: string) {
    return this.sight.parents.get(branch) ?? 'main';
  }

  isRebasing() {
    return existsSync(join(this.gitDir(this.folder), 'rebase-merge'));
  }

  isMerging() {
    return existsSync(join(this.gitDir(this.folder), 'MERGE_HEAD'));
  }

  isPaused(folder = this.home) {
    return existsSync(join(this.gitDir(folder), 'st-paused.json'));
  }

  /** Each step has its own dice and its own minute. */
  begin(seed: number, step: number) {
    this.dice = new Dice(`${seed} ${step}`);
    this.step = step;
    this.serial = 0;
    const date = `${FIRST_DATE + step * 60} +0000`;
    Object.assign(this.env, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
    this.shell.run('', `export GIT_AUTHOR_DATE='${date}' GIT_COMMITTER_DATE='${date}'`);
    this.cd(this.home);
  }

  /** Shows the model what people have done since its last look. */
  catchUp() {
    if (this.unseen === 'nothing') return;
    const sight = this.eyes.look({ atRemote: this.unseen === 'remote' });
    this.model.afterPerson(sight, this.pausedOperations.get(this.folder) ?? []);
    this.unseen = 'nothing';
  }

  async close() {
    this.shell.close();
    await this.github?.close();
  }

  cd(folder: string) {
    if (folder !== this.folder) this.script.push(`cd ${this.folder && '../'}${folder}`);
    this.folder = folder;
  }

  newName(prefix = 'b') {
    return `${prefix}${this.step}`;
  }

  message() {
    return `Work ${this.step}-${++this.serial}`;
  }

  /** Plain git, which may refuse. Returns whether it succeeded. */
  git(...args: string[]) {
    const { status } = this.runGit(args);
    this.script.push(`git ${quoted(args)}${status === 0 ? '' : ` # exit ${status}`}`);
    if (args[0] === 'push') this.unseen = 'remote';
    else if (args[0] !== 'add' && this.unseen === 'nothing') this.unseen = 'local';
    return status === 0;
  }

  /** The lines that a git command prints. It must change nothing. */
  ask(...args: string[]) {
    return this.runGit(args).stdout.split('\n').filter(Boolean);
  }

  /** Someone acts on GitHub's site, which may refuse. */
  onGitHub(description: string, act: (github: GitHub) => unknown) {
    this.unseen = 'remote';
    try {
      act(this.github!);
      this.script.push(`# On GitHub: ${description}`);
    } catch (error) {
      this.script.push(`# GitHub refused to ${description}: ${error.message}`);
    }
  }

  async st(...args: string[]) {
    this.catchUp();
    const { root, env, folder } = this;
    const { code, stdout, stderr } = await this.runSt(new Clone(join(root, folder), { root, env }), args);
    const output = stderr + stdout;
    this.script.push(`st ${quoted(args)}${code === 0 ? '' : ` # exit ${code}`}`);
    this.script.push(...output.split('\n').flatMap((line) => (line ? [`#   ${line}`] : [])));
    this.tally.ran(args[0], code);

    const waiting = this.pausedOperations.get(folder) ?? [];
    const operations = [...waiting, ...this.newOperations()];
    if (this.isPaused(folder)) this.pausedOperations.set(folder, waiting.length > 0 ? waiting : operations);
    else this.pausedOperations.delete(folder);
    if (code === 3 && this.isRebasing()) this.tally.add('conflicts met by st');

    const reverses = code === 0 && ['undo', 'redo', 'abort'].includes(args[0]);
    const answer = reverses ? JSON.parse(stdout) : null;
    const lost = this.model.afterSt(this.eyes.look({ atRemote: true }), {
      output: answer ? answer.warnings.join('\n') : output,
      worktree: folder,
      operations,
      reversed: answer && (answer.data.id ?? answer.data.operation),
      isPaused: this.isPaused('repo') || this.isPaused('second'),
    });
    if (lost.length > 0) throw new Fault(`st ${args[0]} lost work`, lost.join('; '));
    if (CRASH.test(output)) throw new Fault(`st ${args[0]} crashed`, output);
    if (code !== 0 && output.includes('would drop')) throw new Fault(`st ${args[0]} planned a loss`, output);
    return code;
  }

  /** Writes a new line, mostly where others write too. Nothing that was written is ever edited away. */
  edit(file = this.dice.chance(0.25) ? this.newName('new') + '.txt' : this.someFile()) {
    const line = `L${this.step}.${++this.serial}`;
    this.model.wrote(line, { isHere: this.folder !== 'colleague' });
    const lines = existsSync(this.path(file)) ? this.linesOf(file) : [];
    const [place, extend] = [this.dice.below(lines.length + 1), this.dice.chance(0.3)];
    if (place === lines.length) this.append(file, line);
    else if (extend && !MARKER.test(lines[place]))
      this.rewrite(file, `${place + 1}s/$/ ${line}/`, lines.with(place, `${lines[place]} ${line}`));
    else this.rewrite(file, `${place + 1}i ${line}`, lines.toSpliced(place, 0, line));
    return file;
  }

  /** Keeps both sides of each conflict, and stages the result. Returns whether there was any. */
  resolve({ stage = true } = {}) {
    const files = this.ask('diff', '--name-only', '--diff-filter=U');
    for (const file of files.filter((name) => existsSync(this.path(name)))) {
      const kept = this.linesOf(file).filter((line) => !MARKER.test(line));
      this.rewrite(file, '/^[<=>]\\{7\\}/d', kept);
    }
    if (stage && files.length > 0) this.git('add', '-f', '--', ...files);
    return files.length > 0;
  }

  someFile() {
    const files = filesIn(this.path('')).filter((file) => file.endsWith('.txt'));
    return this.dice.pick(files, (file) =>
      file === SHARED_FILES[0] ? 12 : SHARED_FILES.includes(file) ? 4 : 1,
    );
  }

  private append(file: string, text: string) {
    if (!existsSync(dirname(this.path(file)))) {
      mkdirSync(dirname(this.path(file)));
      this.script.push(`mkdir ${dirname(file)}`);
    }
    writeFileSync(this.path(file), `${text}\n`, { flag: 'a' });
    this.script.push(`printf '%s\\n' ${quoted(text.split('\n'))} >> ${file}`);
  }

  private rewrite(file: string, sed: string, lines: string[]) {
    writeFileSync(this.path(file), lines.map((line) => `${line}\n`).join(''));
    this.script.push(`sed -i '${sed}' ${file}`);
  }

  private linesOf(file: string) {
    return readFileSync(this.path(file), 'utf8').split('\n').slice(0, -1);
  }

  /** The ids of receipts that have appeared since the last call. */
  private newOperations() {
    const ids = ['ops', 'open']
      .map((name) => join(this.gitDir('repo'), 'st', name))
      .flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []))
      .map((file) => file.replace('.json', ''))
      .filter((id) => !this.operations.has(id));
    for (const id of ids) this.operations.add(id);
    return ids;
  }

  private path(file: string) {
    return join(this.root, this.folder, file);
  }

  private gitDir(folder: string) {
    return join(this.root, folder === 'second' ? 'repo/.git/worktrees/second' : `${folder}/.git`);
  }

  private runGit(args: string[]) {
    return this.shell.run(this.folder, `git ${quoted(args)}`);
  }
}
