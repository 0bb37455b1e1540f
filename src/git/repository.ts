import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { Git, outputOf } from './process.js';

/** Where one worktree of a repository keeps things. */
export interface Repository {
  host: Host;
  /** Runs at the top of the work tree. */
  git: Git;
  /** Null in a bare repository. */
  root: string | null;
  /** This worktree's own git folder. */
  gitDir: string;
  commonDir: string;
  /** Stitch's receipts, lock and caches, shared by all worktrees. */
  stateDir: string;
  hooksDir: string;
  hash: 'sha1' | 'sha256';
}

const QUESTIONS = ['--git-dir', '--git-common-dir', '--git-path', 'hooks', '--show-object-format'];

export async function openRepository(host: Host): Promise<Repository> {
  if (!existsSync(host.cwd)) {
    throw new StitchError('no_repository', `The folder ${host.cwd} does not exist.`);
  }
  const git = new Git(host);
  // In a bare repository only the last question fails, after the others are answered.
  const result = await git.attempt(['rev-parse', '--path-format=absolute', ...QUESTIONS, '--show-toplevel']);
  const [gitDir, commonDir, hooksDir, hash, root] = result.stdout.toString().split('\n');
  if (gitDir?.startsWith('--')) {
    throw new StitchError('failed', 'This git is too old.', { hints: ['install git 2.38 or newer'] });
  }
  if (!gitDir || !commonDir || !hooksDir) {
    const outside = result.stderr.includes('not a git repository');
    throw new StitchError('no_repository', outside ? 'This is not a git repository.' : outputOf(result), {
      hints: outside ? ['run it inside one, or name one with `-C <dir>`', 'try Stitch with `st demo`'] : [],
    });
  }
  // A relative GIT_DIR would no longer resolve from the top of the work tree.
  const location = host.env.GIT_DIR ? { GIT_DIR: gitDir, GIT_WORK_TREE: root || undefined } : {};
  return {
    host,
    git: new Git(host, root || gitDir, { ...host.env, ...location }),
    root: root ? resolve(root) : null,
    gitDir: resolve(gitDir),
    commonDir: resolve(commonDir),
    stateDir: join(commonDir, 'st'),
    hooksDir,
    hash: hash === 'sha256' ? 'sha256' : 'sha1',
  };
}

export function requireWorkTree(repo: Repository): string {
  if (repo.root !== null) return repo.root;
  throw new StitchError('no_repository', 'This command needs a work tree, and there is none here.', {
    hints: ['run it in one of the folders that `git worktree list` shows'],
  });
}

/** Set-up commands also work outside a repository. */
export function repositoryIfAny(host: Host): Promise<Repository | null> {
  return openRepository(host).catch((error: unknown) => {
    if (error instanceof StitchError && error.code === 'no_repository') return null;
    throw error;
  });
}

/** The current folder from the top of the work tree. Git is asked, as the path to it may lead through a link. */
export function currentFolder(host: Host): Promise<string> {
  return new Git(host).run(['rev-parse', '--show-prefix']);
}

export function gitVersion(host: Host): Promise<string> {
  return new Git(host).run(['version']);
}
