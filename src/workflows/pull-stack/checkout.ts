import { StitchError } from '../../core/errors.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Forge } from '../../forge/forge.js';
import { hasCommitter } from '../../git/config.js';
import { readRefs } from '../../git/refs.js';
import { fetchBranches, trackingRef } from '../../git/remote.js';

/** The committer of restacked commits where git has none. Their authors stay as they are. */
const STAND_IN = { GIT_COMMITTER_NAME: 'Stitch', GIT_COMMITTER_EMAIL: 'stitch@noreply.invalid' };

/** Makes up for what a CI checkout lacks: a trunk and a git identity. */
export async function completeCheckout(project: Project, forge: Forge): Promise<Project> {
  const { repo, settings } = project;
  const [trunk, isKnown] = await Promise.all([findTrunk(project, forge), hasCommitter(repo.git)]);
  return {
    ...project,
    settings: { ...settings, trunk },
    repo: isKnown ? repo : { ...repo, git: repo.git.withEnv(STAND_IN) },
  };
}

/** A checkout of one branch would pass that branch off as trunk, so without stacks here the forge decides. */
async function findTrunk(project: Project, forge: Forge): Promise<string> {
  const { repo, settings } = project;
  const stacks = await Stacks.read(project).catch((error: unknown) => {
    if (error instanceof StitchError && error.code === 'invalid') return null;
    throw error;
  });
  if (stacks && stacks.all().length > 0) return stacks.defaultTrunk.name;
  const trunk = settings.trunk ?? (await forge.repository()).defaultBranch;
  const isFetched = (await readRefs(repo.git, [trackingRef(settings.remote, trunk)])).size > 0;
  if (!isFetched) await fetchBranches(repo, settings.remote, [trunk]);
  return trunk;
}
