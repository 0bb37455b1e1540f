import { basename } from 'node:path';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import {
  activityIn,
  branchHeldBy,
  gitIn,
  listWorktrees,
  uncommittedPaths,
  type Activity,
  type Worktree,
} from '../git/worktrees.js';
import { ticketOf } from '../workflows/worktrees/find.js';
import { sessionName } from '../workflows/worktrees/places.js';
import { tmuxSessions } from '../workflows/worktrees/tmux.js';

export interface ListedWorktree {
  name: string;
  path: string;
  branch: string | null;
  head: string | null;
  ticket: string | null;
  current: boolean;
  main: boolean;
  dirty: boolean;
  offline: boolean;
  activity: Activity | null;
  /** The tmux session of its lane, while that runs. */
  session: string | null;
}

export async function describeWorktrees(project: Project): Promise<{ worktrees: ListedWorktree[] }> {
  const { repo, host } = project;
  const [stacks, all, sessions] = await Promise.all([
    Stacks.read(project),
    listWorktrees(repo),
    tmuxSessions(host),
  ]);
  const describe = async (worktree: Worktree): Promise<ListedWorktree> => ({
    name: basename(worktree.path),
    path: worktree.path,
    branch: branchHeldBy(worktree),
    head: worktree.oid,
    ticket: ticketOf(stacks, worktree),
    current: worktree.isCurrent,
    main: worktree.gitDir === repo.commonDir,
    dirty:
      !worktree.isOffline && (await uncommittedPaths(gitIn(repo, worktree), { untracked: true })).length > 0,
    offline: worktree.isOffline,
    activity: activityIn(worktree.gitDir),
    session: sessions?.find((name) => name === sessionName(worktree.path)) ?? null,
  });
  return { worktrees: await Promise.all(all.map(describe)) };
}
