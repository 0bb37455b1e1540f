import { basename, resolve } from 'node:path';
import { AmbiguousError, StitchError } from '../../core/errors.js';
import { nearest, shellWord } from '../../core/text.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { branchHeldBy, listWorktrees, type Worktree } from '../../git/worktrees.js';
import { physicalPath } from './places.js';

export function ticketOf(stacks: Stacks, worktree: Worktree): string | null {
  const branch = branchHeldBy(worktree);
  return branch !== null && stacks.isTracked(branch) ? stacks.meta(branch).ticket : null;
}

/** By branch, folder name, ticket or path, in that order. With no name, any worktree matches. */
export async function findWorktree(project: Project, name: string | undefined): Promise<Worktree> {
  const [stacks, all] = await Promise.all([Stacks.read(project), listWorktrees(project.repo)]);
  const typedPath = resolve(project.host.cwd, name ?? '');
  const ways: ((worktree: Worktree) => boolean)[] = [
    (worktree) => name === undefined || branchHeldBy(worktree) === name,
    ({ path }) => basename(path) === name,
    (worktree) => ticketOf(stacks, worktree)?.toLowerCase() === name?.toLowerCase(),
    ({ path }) => name !== '' && path === physicalPath(typedPath),
  ];
  const [found, ...others] =
    ways.map((matches) => all.filter(matches)).find(({ length }) => length > 0) ?? [];
  if (found && others.length === 0) return found;
  if (found) {
    const choices = [found, ...others].map(({ path }) => path);
    throw new AmbiguousError(`There are several worktrees to choose from: ${choices.join(', ')}.`, choices, {
      hints: ['name one by its branch or path'],
    });
  }
  const similar = nearest(
    name ?? '',
    all.map((worktree) => branchHeldBy(worktree) ?? basename(worktree.path)),
  );
  throw new StitchError('invalid', `There is no worktree for ${shellWord(name ?? '')}.`, {
    hints: [
      similar
        ? `did you mean ${similar}?`
        : 'see them with `st worktree list`, or add one with `st worktree create`',
    ],
  });
}
