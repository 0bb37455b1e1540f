// Each way of splitting turns a branch into a line of tips: one for each new branch, then the branch's own.
import { posix, sep } from 'node:path';
import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import { subjectOf } from '../../git/commit.js';
import { applyHunks, readHunks } from '../../git/hunks.js';
import { commitNamed } from '../../git/log.js';
import { currentFolder } from '../../git/repository.js';
import { withPathsFrom } from '../../git/tree-paths.js';
import { jointWording, type OwnCommits } from '../../workflows/reshape/own-commits.js';

/** A new branch, and the commits, paths or hunk numbers that it takes. */
export interface Part {
  name: string;
  takes: string[];
}

export interface Line {
  /** Bottom first. */
  parts: { name: string; tip: string }[];
  rest: string;
}

export type Splitter = (draft: Draft, own: OwnCommits, parts: Part[]) => Promise<Line>;

function invalid(message: string, hint: string): StitchError {
  return new StitchError('invalid', message, { hints: [hint] });
}

/** No commit is rewritten, unless it took that to straighten the branch. */
export const byCommit: Splitter = async (draft, { commits, head }, parts) => {
  const cuts = [];
  for (const { name, takes } of parts) {
    const [revision = '', ...more] = takes;
    const named = await commitNamed(draft.project.repo.git, revision);
    const oid = draft.rewrites.find(([before]) => before === named)?.[1] ?? named;
    const index = commits.findIndex((commit) => commit.oid === oid);
    if (index === -1 || more.length > 0)
      throw invalid(
        `${takes.join(', ')} is not one commit of this branch's own.`,
        '`st log --only` lists them',
      );
    cuts.push({ name, tip: oid as string, index });
  }
  if (new Set(cuts.map(({ index }) => index)).size < cuts.length)
    throw invalid('Two branches would end at the same commit.', 'give each its own');
  return { parts: cuts.sort((a, b) => a.index - b.index), rest: head.oid };
};

/** Each commit is divided among the parts that it touches, and keeps its author and message in each. */
export const byFile: Splitter = async (draft, { base, head, commits }, parts) => {
  const { store, writer } = draft.objects;
  const folder = await currentFolder(draft.project.host);
  const fromRoot = (path: string): string => posix.join(folder, path.replaceAll(sep, '/')).replace(/\/$/, '');
  const taken: string[] = [];
  let tip = base;
  // A commit that is divided lives on in its last piece, as in a git rebase.
  const successors = new Map<string, string>();
  const add = async (commit: OwnCommits['head'], tree: string): Promise<void> => {
    tip = await store.commit(await writer.write({ ...commit, tree, parents: [tip.oid] }));
    successors.set(commit.oid, tip.oid);
  };

  const line: Line['parts'] = [];
  for (const { name, takes } of parts) {
    const paths = takes.map(fromRoot);
    for (const [index, path] of paths.entries()) {
      if (path === '.')
        throw invalid(`${takes[index]} is the whole repository.`, 'name a file or a folder in it');
      if ((await withPathsFrom(store, tip.tree, head.tree, [path])) !== tip.tree) continue;
      throw invalid(
        `This branch has no change to ${takes[index]} that is left to split off.`,
        '`st diff --stat` lists its files',
      );
    }
    for (const commit of commits) {
      const tree = await withPathsFrom(
        store,
        await withPathsFrom(store, tip.tree, commit.tree, paths),
        head.tree,
        taken,
      );
      if (tree !== tip.tree) await add(commit, tree);
    }
    taken.push(...paths);
    line.push({ name, tip: tip.oid });
  }
  for (const [index, commit] of commits.entries()) {
    const tree = await withPathsFrom(store, commit.tree, head.tree, taken);
    const wasEmpty = commit.tree === (commits[index - 1] ?? base).tree;
    if (tree !== tip.tree || wasEmpty) await add(commit, tree);
  }
  draft.rewrites.push(...successors);
  return { parts: line, rest: tip.oid };
};

/** Hunks belong to the branch's change as a whole, so each part, and the rest, becomes one commit. */
export const byHunk: Splitter = async (draft, own, parts) => {
  const { store, writer } = draft.objects;
  const hunks = await readHunks(draft.project.repo.git, own.base.oid, own.head.oid);
  const taken = new Set<number>();
  const line: Line['parts'] = [];
  let tip = own.base.oid;
  for (const { name, takes } of parts) {
    for (const text of takes.flatMap((list) => list.split(','))) {
      const index = /^\d+$/.test(text.trim()) ? Number(text) - 1 : -1;
      if (!hunks[index] || taken.has(index))
        throw invalid(
          `Hunk ${text} does not exist, or is taken twice.`,
          '`st split --hunk --dry-run` lists them',
        );
      taken.add(index);
    }
    const tree = await applyHunks(
      store,
      own.base.tree,
      hunks.filter((_, index) => taken.has(index)),
    );
    const wording = jointWording(own, `${subjectOf(own.commits[0])} (${name})`);
    tip = await writer.writeNew({ ...wording, tree, parents: [tip] }, 'message');
    line.push({ name, tip });
  }
  if (taken.size === hunks.length) return { parts: line, rest: tip };
  const remainder = { ...jointWording(own), tree: own.head.tree, parents: [tip] };
  const rest = await (own.commits.length > 1
    ? writer.writeNew(remainder, 'squash')
    : writer.write(remainder));
  for (const { oid } of own.commits) draft.rewrites.push([oid, rest]);
  return { parts: line, rest };
};
