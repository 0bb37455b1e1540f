import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError } from '../core/errors.js';
import { writeFileAtomically } from '../core/files.js';
import type { Env } from '../core/host.js';
import { encodingOf, parseIdent, serializeCommit, type CommitContent } from './commit.js';
import type { MessageSource } from './commit-message.js';
import { authorIdent } from './config.js';
import { Hooks } from './hooks.js';
import type { ObjectStore } from './object-store.js';
import { outputOf } from './process.js';

interface Identity {
  committer: string;
  signs: boolean;
}

/**
 * The committer from `git var -l`, which answers for the settings too in one process. Null where that listing
 * is not enough: it guesses a missing identity instead of refusing, and does not set its values apart.
 */
function usualCommitter(listing: string, env: Env): string | null {
  const isNamed = Boolean(env.GIT_COMMITTER_NAME) || /^user\.name=.*\w/m.test(listing);
  const hasAddress = Boolean(env.GIT_COMMITTER_EMAIL) || /^user\.email=./m.test(listing);
  if (!isNamed || !hasAddress || listing.includes('commit.gpgsign')) return null;
  return [...listing.matchAll(/^GIT_COMMITTER_IDENT=([^<\n]+ <[^\n]*)/gm)].at(-1)?.[1] ?? null;
}

/** Makes commits as the user: their committer line, and their signature when git is set to sign. */
export class CommitWriter {
  readonly hooks: Hooks;
  /** How many commits `writeNew` has made. */
  newCommits = 0;
  /** How many commits `writeMerge` has made. */
  merges = 0;
  /** Off for merges that stand in for the forge's own. */
  asksAboutMerges = true;
  private author: Promise<string | null> | null = null;
  private identity: Promise<Identity> | null = null;

  /** A `preview` never asks the user's key for a signature, and runs no hook. */
  constructor(
    private readonly store: ObjectStore,
    private readonly preview = false,
  ) {
    this.hooks = new Hooks(store.repo);
  }

  async write(commit: CommitContent): Promise<string> {
    const { committer, signs } = await (this.identity ??= this.readIdentity());
    if (signs && !this.preview) return this.writeSigned(commit);
    return this.store.add('commit', serializeCommit(commit, committer));
  }

  /** For a commit that is no copy of another. Its message goes through the user's hooks, which may refuse it. */
  async writeNew(commit: CommitContent, ...source: MessageSource): Promise<string> {
    const message = await this.finishMessage(commit, source, true);
    this.newCommits++;
    return this.write({ ...commit, message });
  }

  /** A commit as `git merge` makes it: the user is its author, and its message goes through their hooks. */
  async writeMerge(content: Pick<CommitContent, 'tree' | 'parents'>, text: string): Promise<string> {
    const commit = await this.byUser(content, text);
    const message = await this.finishMessage(commit, ['merge'], this.asksAboutMerges);
    this.merges++;
    return this.write({ ...commit, message });
  }

  /** What a commit holds whose author is the user. */
  async byUser(content: Pick<CommitContent, 'tree' | 'parents'>, text: string): Promise<CommitContent> {
    const author = (await (this.author ??= authorIdent(this.store.repo.git))) ?? (await this.committer());
    return { ...content, author, extraHeaders: [], message: Buffer.from(`${text}\n`) };
  }

  private async finishMessage(commit: CommitContent, source: MessageSource, asks: boolean): Promise<Buffer> {
    const { finishMessage } = await import('./commit-message.js');
    const using = { setup: this.hooks.setup, hooks: asks && !this.preview ? this.hooks : null };
    return finishMessage(this.store.repo, using, commit, source);
  }

  /** Starts asking git who the user is. A failure surfaces only if a commit is written. */
  prepare(): void {
    (this.identity ??= this.readIdentity()).catch(() => undefined);
  }

  /** The user and the time, as a commit header has them. */
  async committer(): Promise<string> {
    return (await (this.identity ??= this.readIdentity())).committer;
  }

  private async readIdentity(): Promise<Identity> {
    const { git } = this.store.repo;
    const usual = usualCommitter(await this.hooks.setup.listing(), git.env);
    if (usual !== null) return { committer: usual, signs: false };
    const [ident, config] = await Promise.all([
      git.attempt(['var', 'GIT_COMMITTER_IDENT']),
      this.hooks.setup.config(),
    ]);
    if (ident.code !== 0) {
      throw new StitchError('invalid', 'Git does not know who you are, so it cannot make commits.', {
        hints: [
          'git config --global user.name "Your Name"',
          'git config --global user.email you@example.com',
        ],
      });
    }
    return { committer: ident.stdout.toString('latin1').trimEnd(), signs: config.isOn('commit.gpgsign') };
  }

  private async writeSigned(commit: CommitContent): Promise<string> {
    await this.store.flush();
    const { git, stateDir } = this.store.repo;
    const { name, email, date } = parseIdent(commit.author);
    // Node can pass only UTF-8 in a variable or an argument; a file keeps a name's bytes.
    const authorFile = join(stateDir, 'tmp', `author-${process.pid}`);
    const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&')}"`;
    writeFileAtomically(authorFile, Buffer.from(`[author]\nname = ${quoted(name)}\n`, 'latin1'));
    const settings = ['-c', `include.path=${authorFile}`, '-c', `i18n.commitEncoding=${encodingOf(commit)}`];
    const parents = commit.parents.flatMap((parent) => ['-p', parent]);
    const env = {
      GIT_AUTHOR_NAME: undefined,
      GIT_AUTHOR_EMAIL: Buffer.from(email, 'latin1').toString(),
      GIT_AUTHOR_DATE: `@${date}`,
    };
    const result = await git
      .attempt([...settings, 'commit-tree', '-S', ...parents, commit.tree], {
        input: commit.message,
        env,
        forUser: true,
      })
      .finally(() => rmSync(authorFile, { force: true }));
    if (result.code === 0) return result.stdout.toString().trim();
    throw new StitchError('failed', `A commit could not be signed: ${outputOf(result)}`, {
      hints: ['unlock your signing key, or check `git config user.signingKey`'],
    });
  }
}
