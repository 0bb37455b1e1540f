import { requireTracked } from '../engine/graph/checks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import { Stacks } from '../engine/graph/stacks.js';
import { readStandings } from '../engine/graph/standings.js';
import type { Project } from '../engine/project.js';
import { diffFiles, diffText, pageDiff, type FileStat } from '../git/diff.js';

export interface DiffRange {
  name: string;
  parent: string;
  base: string;
  head: string;
}

export interface BranchDiff extends DiffRange {
  files: FileStat[];
  /** Null when only the statistics were asked for. */
  patch: string | null;
}

/** Each branch's own change: from its base, so a parent that has moved on adds nothing. */
export async function diffRanges(project: Project, scope: Scope): Promise<DiffRange[]> {
  const stacks = await Stacks.read(project);
  if (scope.reach === 'only') requireTracked(stacks, scope.branch, 'diff');
  const standings = await readStandings(stacks, branchesIn(stacks, scope));
  return [...standings].map(([name, { base }]) => ({
    name,
    parent: stacks.parentOf(name),
    base,
    head: stacks.head(name),
  }));
}

export async function readDiff({ repo }: Project, range: DiffRange, statOnly: boolean): Promise<BranchDiff> {
  const [files, patch] = await Promise.all([
    diffFiles(repo.git, range),
    statOnly ? null : diffText(repo.git, range, false),
  ]);
  return { ...range, files, patch: patch?.toString() ?? null };
}

/** On a terminal git shows it, with the user's pager and colours; otherwise the exact bytes go to `write`. */
export async function showDiff(
  { repo }: Project,
  range: DiffRange,
  statOnly: boolean,
  write: ((bytes: Buffer) => void) | null,
): Promise<void> {
  if (write) write(await diffText(repo.git, range, statOnly));
  else await pageDiff(repo.git, range, statOnly);
}
