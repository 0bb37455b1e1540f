import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { StitchError } from '../core/errors.js';
import { listFolderIfPresent, readTextIfPresent } from '../core/files.js';
import { startFailure, type Git } from './process.js';
import { HEADS, isObjectId, WAIT_FOR_REF_LOCKS } from './refs.js';
import type { Repository } from './repository.js';

export type Activity = 'rebase' | 'am' | 'merge' | 'cherry-pick' | 'revert' | 'bisect';

export interface Worktree {
  path: string;
  gitDir: string;
  isCurrent: boolean;
  /** Null while HEAD is detached. */
  branch: string | null;
  /** Null before the first commit. */
  oid: string | null;
  /** Its folder is gone but the worktree is locked, as on a disk that is not mounted. */
  isOffline: boolean;
}

const ACTIVITY_MARKERS: [file: string, activity: Activity][] = [
  ['rebase-merge', 'rebase'],
  ['rebase-apply/applying', 'am'],
  ['rebase-apply', 'rebase'],
  ['MERGE_HEAD', 'merge'],
];

/** The exit code of `git show-ref --exists`. */
const NO_SUCH_REF = 2;

/** What git is in the middle of, in the worktree with this git folder. */
export function activityIn(gitDir: string): Activity | null {
  const marked = ACTIVITY_MARKERS.find(([file]) => existsSync(join(gitDir, file)));
  return marked?.[1] ?? pickIn(gitDir) ?? (existsSync(join(gitDir, 'BISECT_START')) ? 'bisect' : null);
}

function pickIn(gitDir: string): 'cherry-pick' | 'revert' | null {
  // A series is still under way after one of its commits was made by hand, and then only its list shows it.
  const todo = readTextIfPresent(join(gitDir, 'sequencer', 'todo'));
  if (todo) return todo.startsWith('revert') ? 'revert' : 'cherry-pick';
  if (hasPickRef(gitDir, 'CHERRY_PICK_HEAD')) return 'cherry-pick';
  return hasPickRef(gitDir, 'REVERT_HEAD') ? 'revert' : null;
}

function hasPickRef(gitDir: string, ref: string): boolean {
  if (!usesReftable(gitDir)) return existsSync(join(gitDir, ref));
  // Git prepares the commit's message before it writes either ref, so without one there is no need to ask.
  if (!existsSync(join(gitDir, 'MERGE_MSG'))) return false;
  const args = [`--git-dir=${gitDir}`, 'show-ref', '--exists', ref];
  const { status, stderr, error } = spawnSync('git', args, { encoding: 'utf8', windowsHide: true });
  if (error) throw startFailure(error);
  if (status !== 0 && status !== NO_SUCH_REF)
    throw new StitchError('failed', `git show-ref failed: ${stderr.trim() || 'it was killed'}`);
  return status === 0;
}

/** Then HEAD and the other refs are not files, and only git can read them. */
function usesReftable(gitDir: string): boolean {
  return existsSync(join(gitDir, 'reftable'));
}

/** Where HEAD is in a worktree whose folder may be gone. */
export async function headIn(git: Git, gitDir: string): Promise<{ branch?: string; detachedAt?: string }> {
  const ask = (...args: string[]): Promise<string | null> =>
    git.optional([`--git-dir=${gitDir}`, ...args, '--quiet', 'HEAD']);
  const head = usesReftable(gitDir)
    ? ((await ask('symbolic-ref')) ?? (await ask('rev-parse', '--verify')))
    : readTextIfPresent(join(gitDir, 'HEAD'))
        ?.trim()
        .replace(/^ref: /, '');
  if (head?.startsWith(HEADS)) return { branch: head.slice(HEADS.length) };
  return isObjectId(head) ? { detachedAt: head } : {};
}

/** The branch a worktree has checked out, or will return to when its rebase or bisection ends. */
export function branchHeldBy(worktree: Worktree): string | null {
  if (worktree.branch !== null) return worktree.branch;
  for (const file of ['rebase-merge/head-name', 'rebase-apply/head-name', 'BISECT_START']) {
    const name = readTextIfPresent(join(worktree.gitDir, file))?.trim();
    if (name) return name.startsWith(HEADS) ? name.slice(HEADS.length) : name;
  }
  return null;
}

/** Leaves out a bare repository, and worktrees whose folder was deleted. */
export async function listWorktrees(repo: Repository): Promise<Worktree[]> {
  const linked = linkedGitDirs(repo.commonDir);
  const records = (await repo.git.run(['worktree', 'list', '--porcelain', '-z'])).split('\0\0');
  return records.flatMap((record, index) => {
    const fields = record.split('\0');
    const field = (name: string): string | undefined =>
      fields.find((text) => text === name || text.startsWith(`${name} `))?.slice(name.length + 1);
    const listedPath = field('worktree');
    if (listedPath === undefined || field('bare') !== undefined || field('prunable') !== undefined) return [];
    const gitDir = index === 0 ? repo.commonDir : linked.get(resolve(listedPath));
    if (gitDir === undefined) return [];
    const isCurrent = gitDir === repo.gitDir && repo.root !== null;
    // For a submodule, git lists the git folder in place of the work tree.
    const path = isCurrent && repo.root !== null ? repo.root : resolve(listedPath);
    const oid = field('HEAD') ?? '';
    const branch = field('branch')?.slice(HEADS.length) ?? null;
    return [
      { path, gitDir, isCurrent, branch, oid: /^0*$/.test(oid) ? null : oid, isOffline: !existsSync(path) },
    ];
  });
}

/** Null unless this is the only worktree. Then git need not be asked, if the caller knows where HEAD is. */
export function soleWorktree(repo: Repository): Omit<Worktree, 'branch' | 'oid'> | null {
  const { root, gitDir, commonDir } = repo;
  if (root === null || gitDir !== commonDir || existsSync(join(commonDir, 'worktrees'))) return null;
  return { path: root, gitDir, isCurrent: true, isOffline: false };
}

function linkedGitDirs(commonDir: string): Map<string, string> {
  const gitDirs = new Map<string, string>();
  for (const name of listFolderIfPresent(join(commonDir, 'worktrees'))) {
    const gitDir = join(commonDir, 'worktrees', name);
    const dotGit = readTextIfPresent(join(gitDir, 'gitdir'))?.trim();
    if (dotGit) gitDirs.set(dirname(resolve(gitDir, dotGit)), gitDir);
  }
  return gitDirs;
}

export function gitIn(repo: Repository, worktree: Pick<Worktree, 'path'>): Git {
  return worktree.path === repo.root ? repo.git : repo.git.at(worktree.path);
}

/** Paths with staged or unstaged changes. Changes inside submodules do not count, as no move touches them. */
export async function uncommittedPaths(git: Git, options: { untracked: boolean }): Promise<string[]> {
  const untracked = `--untracked-files=${options.untracked ? 'normal' : 'no'}`;
  const status = await git.run([
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--ignore-submodules=all',
    untracked,
  ]);
  return status.split('\0').flatMap((entry) => (entry === '' ? [] : [entry.slice(3)]));
}

/** Points HEAD at a branch or a commit without touching files, and logs it as `git switch` does. */
export async function setHead(
  git: Git,
  from: string,
  to: { branch: string | null; oid: string },
): Promise<void> {
  const reason = `checkout: moving from ${from} to ${to.branch ?? to.oid}`;
  await (to.branch === null
    ? git.run([...WAIT_FOR_REF_LOCKS, 'update-ref', '--no-deref', '-m', reason, 'HEAD', to.oid])
    : git.run([...WAIT_FOR_REF_LOCKS, 'symbolic-ref', '-m', reason, 'HEAD', HEADS + to.branch]));
}

export function gitDirOf(git: Git): Promise<string> {
  return git.run(['rev-parse', '--absolute-git-dir']);
}
