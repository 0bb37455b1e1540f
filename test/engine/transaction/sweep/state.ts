import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Clone } from '../../../support/clone.js';

const LEFTOVER =
  /\.(lock|tmp|new)$|^(worktrees\/[^/]+\/)?(index\.|st-(?!paused\.json$))|^st\/(lock|open\/|tmp\/)/;
/** These are files whatever the format of refs. */
const UNDER_WAY = ['st-paused.json', 'rebase-merge/onto', 'MERGE_MSG'];

function filesIn(folder: string) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(folder, path)).isFile())
    .sort();
}

/** Locks and scratch files in the git folder, and how many operations it remembers. */
export function housekeeping(repo: Clone) {
  const files = filesIn(join(repo.world.root, 'repo', '.git'));
  return {
    leftovers: files.filter((path) => LEFTOVER.test(path)),
    receipts: files.filter((path) => path.startsWith('st/ops/')).length,
  };
}

export function worktreesOf(repo: Clone) {
  return repo
    .git('worktree', 'list', '--porcelain')
    .split('\n\n')
    .map((record) => record.split('\n'))
    .map(([path, commit, ...rest]) => ({
      worktree: new Clone(path.slice('worktree '.length), repo.world),
      head: rest.includes('detached') ? [commit, ...rest] : rest,
    }));
}

function contentsOf(worktree: Clone) {
  if (!existsSync(worktree.dir)) return null;
  const [gitDir, pick] = worktree
    .git('rev-parse', '--absolute-git-dir', '--revs-only', 'CHERRY_PICK_HEAD')
    .split('\n');
  return {
    underWay: [...UNDER_WAY.filter((name) => existsSync(join(gitDir, name))), ...(pick ? ['pick'] : [])],
    index: worktree.git('ls-files', '--stage').split('\n'),
    files: Object.fromEntries(
      filesIn(worktree.dir)
        .filter((path) => !/^\.git(\/|$)/.test(path))
        .map((path) => [path, readFileSync(worktree.path(path), 'utf8')]),
    ),
  };
}

/** Metadata is given by its contents, and tickets, whose commits hold the time, by their number of different changes. */
function refsOf(repo: Clone): Record<string, string> {
  // GitHub's commits hold the time too.
  const commit = repo.github ? '%(tree) %(subject)' : '%(objectname)';
  const format = `%(refname) %(if:equals=blob)%(objecttype)%(then)%(raw)%(else)${commit}%(end)%00`;
  const refs = repo
    .git('for-each-ref', `--format=${format}`)
    .split('\0')
    .flatMap((entry) => {
      const [, name, value] = /^\s*(\S+) (.*)$/s.exec(entry) ?? [];
      if (!name || /^refs\/(backups|remotes|pull|st\/remotes)\//.test(name)) return [];
      if (name === 'refs/stash') return [[name, 'present']];
      if (name === 'refs/st/tickets') return [[name, `${new Set(repo.subjects(name)).size}`]];
      return [[name, repo.github ? value.replaceAll(repo.github.url, '') : value]];
    });
  return Object.fromEntries(refs);
}

/** Refs and PRs, and each worktree's HEAD, index and files. It is the same for two builds of one story. */
export function stateOf(repo: Clone) {
  const worktrees = worktreesOf(repo).map(
    ({ worktree, head }) =>
      [worktree.dir.slice(repo.world.root.length), { head, ...contentsOf(worktree) }] as const,
  );
  return {
    refs: refsOf(repo),
    worktrees: Object.fromEntries(worktrees),
    remote: existsSync(repo.origin.dir) ? refsOf(repo.origin) : null,
    pulls: repo.github?.pulls().map(({ number, state, head, base }) => ({ number, state, head, base })),
  };
}
