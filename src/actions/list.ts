import { shellWord } from '../core/text.js';
import { warnOfDamage } from '../engine/graph/checks.js';
import { hasLongLivedName } from '../engine/graph/further-trunks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { readPaused } from '../engine/restack/paused.js';
import { viewBranches, viewTrunks, type StacksView } from '../workflows/views/branch-view.js';

/** Never uses the network. */
export async function listStacks(project: Project, scope: Scope): Promise<StacksView> {
  const stacks = await Stacks.read(project);
  warnOfDamage(stacks);
  const { current } = stacks;
  if (
    current !== null &&
    !stacks.isTrunk(current) &&
    !stacks.hasRecord(current) &&
    !stacks.problems().has(current)
  ) {
    const command = hasLongLivedName(project, current) ? `trunk --add ${shellWord(current)}` : 'track';
    project.host.reporter.warn(`You are on ${current}, which is not tracked. \`st ${command}\` adds it.`);
  }
  if (stacks.all().length === 0) {
    const { suggestImport } = await import('../importers/detect.js');
    await suggestImport(project.repo);
  }
  const paused = readPaused(project.repo.gitDir);
  if (paused) {
    project.host.reporter.warn(
      `\`st ${paused.command}\` is paused at ${paused.branch}: run \`st continue\` or \`st abort\`.`,
    );
  }
  return {
    ...viewTrunks(stacks, scope),
    branches: await viewBranches(stacks, branchesIn(stacks, scope)),
  };
}
