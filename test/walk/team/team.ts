import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ciCheckout } from '../../actions/merge/ci-checkout.js';
import { startGitHub, type GitHub } from '../../fakes/github/index.js';
import { Clone } from '../../support/clone.js';
import { isolatedEnv } from '../../support/environment.js';
import { Dice } from '../dice.js';
import { quoted, Shell } from '../shell.js';
import type { Tally } from '../tally.js';
import { Fault, type RunSt } from '../world.js';
import { Model } from './model.js';
import { Eyes, REMOTE } from './sight.js';

export type Strategy = 'rebase' | 'merge';

export const PEOPLE = ['ann', 'bob', 'cy'];
/** The one file that several branches change. */
const SHARED = 'shared.txt';
const FIRST_DATE = 1_700_000_000;
const PAUSED = ['st-paused.json', 'MERGE_HEAD', 'CHERRY_PICK_HEAD'];

/**
 * The folders of one walk: `origin.git`, a clone for each person, and `outsider`, who pushes to trunks with plain git.
 * All that is done in them is written to `script` as shell, and shown to the model.
 */
export class Team {
  readonly script: string[] = [];
  github: GitHub;
  eyes: Eyes;
  model: Model;
  dice = new Dice('');
  step = 0;
  private readonly env: Record<string, string>;
  private readonly shell: Shell;
  private folder = '';
  private commands = 0;

  constructor(
    private readonly root: string,
    readonly strategy: Strategy,
    readonly tally: Tally,
    private readonly runSt: RunSt,
  ) {
    this.env = { ...isolatedEnv(root), GIT_EDITOR: 'true' };
    this.shell = new Shell(root, this.env);
  }

  async start() {
    this.git('', 'init', '-q', '--template=', '--bare', REMOTE);
    if (this.strategy === 'merge')
      this.git('', '-C', REMOTE, 'config', 'receive.denyNonFastForwards', 'true');
    this.git('', 'init', '-q', '--template=', 'outsider');
    this.write('outsider', '.st.yml', [`trunks: [release/*]`, `restack: { strategy: ${this.strategy} }`]);
    this.write('outsider', SHARED, ['Shared']);
    this.git('outsider', 'add', '.');
    this.git('outsider', 'commit', '-qm', 'Start');
    this.git('outsider', 'remote', 'add', 'origin', join(this.root, REMOTE));
    this.git('outsider', 'push', '-q', 'origin', 'main', 'main:release/1.x');
    for (const person of PEOPLE) this.git('', 'clone', '-q', '--template=', REMOTE, person);
    this.github = await startGitHub({ gitDir: join(this.root, REMOTE), repo: 'acme/shop' });
    const forge = { ST_GITHUB_API_URL: this.github.url, ST_GITHUB_REPO: 'acme/shop' };
    Object.assign(this.env, forge, { ST_GITHUB_TOKEN: 'test-token' });
    this.script.push('# Serve origin.git with `npm run fake-github`, as docs/contributing.md describes.');
    this.eyes = new Eyes(this.shell, this.github);
    this.model = new Model(this.eyes, PEOPLE);
  }

  async close() {
    this.shell.close();
    await this.github?.close();
  }

  /** Plain git, which may refuse. Returns whether it succeeded. */
  git(folder: string, ...args: string[]) {
    const { status } = this.shell.run(folder, `git ${quoted(args)}`);
    this.note(folder, `git ${quoted(args)}${status === 0 ? '' : ` # exit ${status}`}`);
    return status === 0;
  }

  /** Stages this step's line, now and then where others write too. */
  edit(folder: string, id: string) {
    const line = `L${this.step}`;
    const file = this.dice.chance(0.2) ? SHARED : `${line}.txt`;
    const path = join(this.root, folder, file);
    this.write(folder, file, [...(existsSync(path) ? linesIn(readFileSync(path, 'utf8')) : []), line]);
    this.git(folder, 'add', file);
    return () => this.model.wrote(id, line);
  }

  /** Runs a command to its end, through any conflicts. */
  async st(person: string, ...words: string[]) {
    let result = await this.runIn(this.clone(person), person, words);
    for (let pauses = 0; this.isPaused(person); pauses++) {
      if (pauses > 30) throw new Fault('A conflict does not end', `st ${quoted(words)}`);
      this.resolve(person);
      result = await this.runIn(this.clone(person), person, ['continue']);
    }
    this.model.check(person, words);
    return result;
  }

  /** A person's own git command, through any conflicts. Returns whether it succeeded at once. */
  gitToTheEnd(person: string, words: string[]) {
    const hasSucceeded = this.git(person, ...words);
    for (let pauses = 0; this.isPaused(person) && pauses < 30; pauses++) {
      this.resolve(person);
      this.git(person, words[0], '--continue');
    }
    this.model.check(person, ['git']);
    return hasSucceeded;
  }

  /** A job on a PR, in a checkout of its own. */
  async job(number: number, ...words: string[]) {
    const checkout = ciCheckout(this.clone('outsider'), number, 'job');
    this.script.push(`# In a new folder, with a fetch of depth 1 of refs/pull/${number}/head:`);
    const result = await this.runIn(checkout, 'job', words);
    rmSync(checkout.dir, { recursive: true });
    this.model.check('job', words);
    return result;
  }

  /** Someone acts on GitHub's site. Returns false if that refuses. */
  onTheWeb(description: string, act: (github: GitHub) => unknown) {
    try {
      act(this.github);
    } catch (error) {
      this.script.push(`# GitHub refused to ${description}: ${error.message}`);
      return false;
    }
    this.script.push(`# On GitHub: ${description}`);
    this.model.check('the web', []);
    return true;
  }

  private clone(folder: string) {
    return new Clone(join(this.root, folder), { root: this.root, env: this.env, github: this.github });
  }

  private isPaused(person: string) {
    return PAUSED.some((file) => existsSync(join(this.root, person, '.git', file)));
  }

  /** Takes what each side added and removed, so a conflict that is set up wrongly loses or leaks a line. */
  private resolve(person: string) {
    const ask = (line: string) => linesIn(this.shell.run(person, line).stdout);
    for (const file of ask('git diff --name-only --diff-filter=U')) {
      const [base, ours, theirs] = [1, 2, 3].map((stage) => ask(`git show :${stage}:${file}`));
      const isKept = (line: string) => !base.includes(line) || (ours.includes(line) && theirs.includes(line));
      this.write(person, file, [...new Set([...ours, ...theirs])].filter(isKept).sort(byAge));
      this.git(person, 'add', file);
      this.tally.add('conflicts resolved');
    }
  }

  /** Each command has its own minute, so that two people never make the same commit by chance. */
  private async runIn(clone: Clone, folder: string, words: string[]) {
    const date = `${FIRST_DATE + ++this.commands * 60} +0000`;
    Object.assign(clone.env, { GIT_COMMITTER_DATE: date }, folder === 'job' ? {} : { GIT_AUTHOR_DATE: date });
    const { code, stdout, stderr } = await this.runSt(clone, words);
    const output = stderr + stdout;
    this.note(folder, `st ${quoted(words)}${code === 0 ? '' : ` # exit ${code}`}`);
    this.script.push(...linesIn(output).map((line) => `#   ${line}`));
    this.tally.ran(words[0], code);
    if (output.includes('to see where it failed')) throw new Fault(`st ${words[0]} crashed`, output);
    if (code !== 0 && output.includes('would drop')) throw new Fault(`st ${words[0]} planned a loss`, output);
    return { code, output };
  }

  private write(folder: string, file: string, lines: string[]) {
    writeFileSync(join(this.root, folder, file), lines.map((line) => `${line}\n`).join(''));
    this.note(folder, `printf '%s\\n' ${quoted(lines)} > ${file}`);
  }

  private note(folder: string, line: string) {
    if (folder !== this.folder) this.script.push(`cd ${this.folder && '../'}${folder}`);
    this.folder = folder;
    this.script.push(line);
  }
}

const linesIn = (text: string) => text.split('\n').filter(Boolean);

/** One order for everyone, so that two people resolve a conflict alike. */
const byAge = (one: string, other: string) => (Number(one.slice(1)) || 0) - (Number(other.slice(1)) || 0);
