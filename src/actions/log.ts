import { requireTracked } from '../engine/graph/checks.js';
import { Positions } from '../engine/graph/positions.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { authorOf, summarize } from '../git/commit.js';
import { withObjectStore } from '../git/object-store.js';
import {
  viewBranches,
  viewTrunks,
  type BranchView,
  type StacksView,
} from '../workflows/views/branch-view.js';
import { commitDate, type CommitView } from '../workflows/views/commit-view.js';

export interface BranchLog extends BranchView {
  /** The branch's own commits, newest first. */
  commits: CommitView[];
}

export async function logStacks(project: Project, scope: Scope): Promise<StacksView<BranchLog>> {
  const stacks = await Stacks.read(project);
  return {
    ...viewTrunks(stacks, scope),
    branches: await logBranches(stacks, branchesIn(stacks, scope)),
  };
}

export async function describeBranch(project: Project, name: string | undefined): Promise<BranchLog> {
  const stacks = await Stacks.read(project);
  const [branch] = await logBranches(stacks, [requireTracked(stacks, name, 'describe')]);
  return branch as BranchLog;
}

async function logBranches(stacks: Stacks, names: string[]): Promise<BranchLog[]> {
  const [views, positions] = await Promise.all([viewBranches(stacks, names), Positions.load(stacks, names)]);
  return withObjectStore(stacks.project.repo, (store) =>
    Promise.all(
      views.map(async (view) => {
        const commits = (await store.commits(positions.shownCommitsOf(view.name))).map((commit) => {
          const { name, date } = authorOf(commit);
          return {
            ...summarize(commit),
            author: name,
            date: commitDate(parseInt(date) * 1000),
          };
        });
        return { ...view, commits };
      }),
    ),
  );
}
