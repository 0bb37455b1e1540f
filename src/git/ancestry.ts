// Single questions about commits, asked of git itself. For many at once, see `History`.
import type { Git } from './process.js';
import { HEADS } from './refs.js';

/** Commits that `tips` reach and `excluded` do not, children first, each with its parents. Missing ones are ignored. */
export async function commitsBetween(
  git: Git,
  excluded: string[],
  tips: string[],
): Promise<Map<string, string[]>> {
  const rows = (await revList(git, ['--parents', '--topo-order'], excluded, tips)).map((line) =>
    line.split(' '),
  );
  return new Map(rows.map(([oid = '', ...parents]) => [oid, parents]));
}

/** The commits above `commit` on the way to `tips`. */
export function descendantsUpTo(git: Git, commit: string, tips: string[]): Promise<string[]> {
  return revList(git, ['--ancestry-path'], [commit], tips);
}

/** From just above `base` up to `tip`, by first parents. */
export function lineBetween(git: Git, base: string, tip: string): Promise<string[]> {
  return revList(git, ['--reverse', '--first-parent'], [base], [tip]);
}

function revList(git: Git, flags: string[], excluded: string[], tips: string[]): Promise<string[]> {
  const input = [...tips, ...excluded.map((oid) => `^${oid}`)].map((line) => `${line}\n`).join('');
  return git.lines(['rev-list', '--ignore-missing', ...flags, '--stdin'], { input });
}

export async function mergeBases(git: Git, first: string, second: string): Promise<string[]> {
  return (await git.optional(['merge-base', '--all', first, second]))?.split('\n') ?? [];
}

/** The newest former tip of `branch` that `commit` holds, going by the reflog. */
export function forkPointOf(git: Git, branch: string, commit: string): Promise<string | null> {
  return git.optional(['merge-base', '--fork-point', HEADS + branch, commit]);
}

/** Whether no branch, tag or tracking ref keeps the commit. */
export async function isOnNoRef(git: Git, oid: string): Promise<boolean> {
  return Boolean(
    await git.optional(['rev-list', '-1', oid, '--not', '--branches', '--tags', '--remotes', '--']),
  );
}

/** One question, asked of git itself. A commit is its own ancestor. */
export async function isAncestor(git: Git, ancestor: string, descendant: string): Promise<boolean> {
  return (await git.optional(['merge-base', '--is-ancestor', ancestor, descendant])) !== null;
}
