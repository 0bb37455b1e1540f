import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readTextIfPresent, writeFileAtomically } from '../core/files.js';
import { pathText } from './changed-paths.js';
import type { CommitSummary } from './commit.js';
import type { GitResult } from './process.js';
import { HEADS, isObjectId, readReflogs, readRefs, updateRefs } from './refs.js';
import type { Repository } from './repository.js';
import { hasStagedChanges, stagedTree } from './staging.js';
import { readUnmerged } from './unmerged.js';

/** Settings that would change which commits are picked or which refs move. */
const PINNED = ['rebase.missingCommitsCheck=ignore', 'rebase.rebaseMerges=false', 'submodule.recurse=false'];
const REBASE = [...PINNED.flatMap((setting) => ['-c', setting]), 'rebase'];
const NO_EDITOR = { GIT_EDITOR: ':' };

/** What a rebase writes in the git folder besides its own `rebase-merge`. */
export const REBASE_REFS = ['REBASE_HEAD', 'CHERRY_PICK_HEAD', 'AUTO_MERGE'];

/** The name of a file in `rebase-merge`. */
export const STATE_FILE = /^[\w-][\w.-]*$/;

function todoPath(gitDir: string): string {
  return join(gitDir, 'st-rebase-todo');
}

/** Writes the list for `startRebase`. Until `endOpening`, it also shows that git may be halfway between two stops. */
export function beginOpening(gitDir: string, picks: CommitSummary[] = []): void {
  writeFileAtomically(todoPath(gitDir), picks.map(({ oid, subject }) => `pick ${oid} ${subject}\n`).join(''));
}

/** The time of `beginOpening`; null after `endOpening`. */
export function openingSince(gitDir: string): number | null {
  return statSync(todoPath(gitDir), { throwIfNoEntry: false })?.mtimeMs ?? null;
}

export function endOpening(gitDir: string): void {
  rmSync(todoPath(gitDir), { force: true });
}

/**
 * Starts an ordinary rebase of `branch` that picks exactly what `beginOpening` listed, on top of `onto`. One that only
 * `servesMerge` rewrites nothing in the end, so the `pre-rebase` hook has no say.
 */
export function startRebase(
  repo: Repository,
  branch: string,
  onto: string,
  servesMerge = false,
): Promise<GitResult> {
  // With no strategy named, git takes the one in `pull.twohead`, which may be `ours`.
  const flags = [
    '--strategy=ort',
    '--empty=drop',
    '--no-autosquash',
    '--no-autostash',
    '--no-update-refs',
    '--no-fork-point',
    ...(repo.host.noVerify || servesMerge ? ['--no-verify'] : []),
  ];
  return repo.git.attempt(
    [...REBASE, '--interactive', ...flags, '--onto', onto, '--', HEADS + branch, branch],
    {
      env: { ...NO_EDITOR, GIT_SEQUENCE_EDITOR: 'cp "$ST_TODO"', ST_TODO: todoPath(repo.gitDir) },
      forUser: true,
    },
  );
}

/** Whether git got as far as handing a pick to the user. The patch is the last thing it writes for that. */
export function hasStoppedAtPick(repo: Repository): boolean {
  return Boolean(stoppedPick(repo)) && existsSync(join(repo.gitDir, 'rebase-merge', 'patch'));
}

/** Makes `hasStoppedAtPick` false, for a stop whose files cannot be trusted. It needs no disk space. */
export function discreditStop(repo: Repository): void {
  rmSync(join(repo.gitDir, 'rebase-merge', 'patch'), { force: true });
}

/** Removes git's record of a rebase, however little of it there is. HEAD and the files stay. */
export async function forgetRebase(repo: Repository): Promise<void> {
  await forgetPick(repo);
  rmSync(join(repo.gitDir, 'rebase-merge'), { recursive: true, force: true });
}

async function forgetPick({ git, gitDir }: Repository): Promise<void> {
  // Otherwise rerere would take what the files hold at the next commit for a resolution.
  if (existsSync(join(gitDir, 'MERGE_RR'))) await git.run(['rerere', 'clear']);
  for (const name of [...REBASE_REFS, 'MERGE_MSG']) rmSync(join(gitDir, name), { force: true });
  // With reftable they are not files.
  await updateRefs(git, [REBASE_REFS.map((ref) => ({ ref, after: null }))], 'st');
}

/** A stopped rebase whose conflict is resolved and staged, with all that it takes to go back to it. */
export interface ResolvedStop {
  head: string;
  tree: string;
  /** The files of git's `rebase-merge` folder, with their bytes as Latin-1. */
  state: [name: string, contents: string][];
}

export async function readResolvedStop(repo: Repository): Promise<ResolvedStop> {
  const folder = join(repo.gitDir, 'rebase-merge');
  const [head, tree] = await Promise.all([repo.git.run(['rev-parse', 'HEAD']), stagedTree(repo, null)]);
  const state = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== 'patch' && STATE_FILE.test(entry.name))
    .map(({ name }): [string, string] => [name, readFileSync(join(folder, name), 'latin1')]);
  return { head, tree, state };
}

/** Winds HEAD and git's record back to the stop. The index and the files stay. */
export async function returnToStop(repo: Repository, { head, state }: ResolvedStop): Promise<void> {
  const folder = join(repo.gitDir, 'rebase-merge');
  const saved = new Map(state.map(([name, contents]) => [name, Buffer.from(contents, 'latin1')]));
  await forgetPick(repo);
  for (const name of readdirSync(folder).filter((other) => !saved.has(other)))
    rmSync(join(folder, name), { recursive: true, force: true });
  for (const [name, contents] of saved) writeFileAtomically(join(folder, name), contents);
  const message = saved.get('message');
  if (message) writeFileAtomically(join(repo.gitDir, 'MERGE_MSG'), message);
  const refs = [
    { ref: 'HEAD', after: head },
    { ref: 'REBASE_HEAD', after: stoppedPick(repo) },
  ];
  await updateRefs(repo.git, [refs], 'st continue: taken back');
}

/** The commits that the rebase in progress has yet to pick. The user may have edited its list. */
export async function picksToCome({ git, gitDir }: Repository): Promise<string[]> {
  const todo = readTextIfPresent(join(gitDir, 'rebase-merge', 'git-rebase-todo')) ?? '';
  const names = [...todo.matchAll(/^[a-z]+ (?:-[cC] )?([0-9a-f]{4,})\b/gm)].map(([, name]) => name);
  if (names.length === 0) return [];
  const found = await git.lines(['cat-file', '--batch-check=%(objectname)'], {
    input: `${names.join('\n')}\n`,
  });
  return found.filter(isObjectId);
}

export async function continueRebase(repo: Repository): Promise<GitResult> {
  const { git } = repo;
  const stoppedAt = stoppedPick(repo);
  const isPick = readTextIfPresent(join(repo.gitDir, 'rebase-merge', 'amend')) === null;
  if (stoppedAt && isPick && (await hasStagedChanges(repo))) {
    // Left to itself, git would strip lines that start with `#`, and stop if that left nothing.
    const keepMessage = ['--cleanup=verbatim', '--allow-empty-message', '--reuse-message', stoppedAt];
    const commit = await git.attempt(['commit', '--quiet', '--no-verify', ...keepMessage], { forUser: true });
    if (commit.code !== 0) return commit;
  }
  return git.attempt([...REBASE, '--continue'], { env: NO_EDITOR, forUser: true });
}

/** The commit that the rebase in progress started its picks from; null when there is no such rebase. */
export function rebaseOnto(repo: Repository): string | null {
  return readTextIfPresent(join(repo.gitDir, 'rebase-merge', 'onto'))?.trim() ?? null;
}

/** The commit that the rebase in progress could not pick. */
export function stoppedPick(repo: Repository): string | null {
  return readTextIfPresent(join(repo.gitDir, 'rebase-merge', 'stopped-sha'))?.trim() ?? null;
}

/** Where the last rebase of `branch` onto `onto` left it. Without a reflog, where it is now. */
export async function finishedRebaseTip(
  repo: Repository,
  branch: string,
  onto: string,
): Promise<string | null> {
  const ref = HEADS + branch;
  const entries = await readReflogs(repo.git, [ref]);
  const finish = entries.find(({ message }) => message.endsWith(`${ref} onto ${onto}`));
  return finish?.oid ?? (await readRefs(repo.git, [ref])).get(ref) ?? null;
}

export async function unmergedPaths(repo: Repository): Promise<string[]> {
  return (await readUnmerged(repo.git)).map(({ path }) => pathText(path));
}
