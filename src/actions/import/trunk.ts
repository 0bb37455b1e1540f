import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { isDeniedAsTrunk } from '../../engine/graph/further-trunks.js';
import { findSharing } from '../../engine/graph/shared-branch.js';
import { TRUNK_REF } from '../../engine/graph/snapshot.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { readRefs } from '../../git/refs.js';
import type { ForeignStacks } from '../../importers/reader.js';
import { fetchedHeads } from '../../workflows/remote/connection.js';

export function withTrunk(project: Project, trunk: string | null): Project {
  return trunk === null ? project : { ...project, settings: { ...project.settings, trunk } };
}

/** The other tool's trunk, if Stitch should change to it. One that the user has chosen is never overruled. */
export async function trunkToAdopt(project: Project, foreign: ForeignStacks): Promise<string | null> {
  const stacked = new Set(foreign.branches.map(({ name }) => name));
  const candidates = foreign.trunks.filter((name) => branchNameProblem(name) === null && !stacked.has(name));
  const [wanted] = candidates;
  if (wanted === undefined) return null;
  const current = await trunkIfFound(project);
  if (current !== null && candidates.includes(current)) return null;

  const { reporter } = project.host;
  if ((await trunkIfFound(withTrunk(project, wanted))) === null) {
    reporter.warn(`The other tool's trunk, ${wanted}, does not exist here.`);
    return null;
  }
  if (!project.settings.trunk && (await readRefs(project.repo.git, [TRUNK_REF])).size === 0) return wanted;
  reporter.warn(
    `The other tool's trunk is ${wanted}, but another has been chosen here. \`st init --trunk ${shellWord(wanted)}\` changes it.`,
  );
  return null;
}

/**
 * The tool's other trunks that exist here. Where it has only a root for each stack, that may be a colleague's
 * branch, and counts if it is plainly shared.
 */
export async function furtherTrunksOf(stacks: Stacks, foreign: ForeignStacks): Promise<string[]> {
  const { project } = stacks;
  const stacked = new Set(foreign.branches.map(({ name }) => name));
  const isNew = (name: string): boolean =>
    branchNameProblem(name) === null && !stacks.isTrunk(name) && !isDeniedAsTrunk(project, name);
  const names = new Set(foreign.furtherTrunks?.filter(isNew));
  for (const root of new Set(foreign.trunks.filter((name) => isNew(name) && !stacked.has(name))))
    if ((await findSharing(stacks, root))?.isPlain) names.add(root);
  const fetched = await fetchedHeads(project, project.settings.remote, [...names]);
  return [...names].filter((name) => stacks.exists(name) || fetched.has(name));
}

async function trunkIfFound(project: Project): Promise<string | null> {
  try {
    return (await Stacks.read(project)).defaultTrunk.name;
  } catch (error) {
    if (error instanceof StitchError && error.code === 'invalid') return null;
    throw error;
  }
}
