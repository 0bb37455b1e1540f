import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { TRUNK_REF } from '../../engine/graph/snapshot.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { readRefs } from '../../git/refs.js';
import type { ForeignStacks } from '../../importers/reader.js';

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

async function trunkIfFound(project: Project): Promise<string | null> {
  try {
    return (await Stacks.read(project)).defaultTrunk.name;
  } catch (error) {
    if (error instanceof StitchError && error.code === 'invalid') return null;
    throw error;
  }
}
