import { StitchError } from '../../core/errors.js';
import type { Project } from '../../engine/project.js';
import type { DatedPullRequest, Forge } from '../../forge/forge.js';
import { findForge } from '../remote/connection.js';

/** Null with no forge, or with a warning when it cannot be read: a report then makes do with git. */
export async function askForge<T>(project: Project, ask: (forge: Forge) => Promise<T>): Promise<T | null> {
  const { host } = project;
  try {
    const forge = await findForge(project);
    if (!forge) return null;
    host.reporter.progress(`Reading ${forge.kind.noun}s`);
    return await ask(forge);
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    host.reporter.warn(`The pull requests could not be read: ${error.message}`);
    return null;
  }
}

export async function changedSince(
  { host }: Project,
  forge: Forge,
  time: number,
): Promise<DatedPullRequest[]> {
  const { pullRequests, isComplete } = await forge.changedSince(time);
  if (!isComplete)
    host.reporter.warn(
      `Only the ${pullRequests.length} ${forge.kind.noun}s that changed last were searched.`,
    );
  return pullRequests;
}
