import { branchesIn } from '../engine/graph/scope.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { createWorktree, type OpenedWorktree, type WorktreeInput } from '../workflows/worktrees/open.js';

/** One worktree for each branch of a stack that has none. */
export async function createStackWorktrees(
  project: Project,
  input: WorktreeInput,
): Promise<OpenedWorktree[]> {
  const branches = branchesIn(await Stacks.read(project), { reach: 'stack', branch: input.name });
  const opened: OpenedWorktree[] = [];
  for (const name of branches) opened.push(await createWorktree(project, { ...input, name }));
  return opened;
}
