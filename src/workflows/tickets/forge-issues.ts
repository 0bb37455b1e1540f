import { StitchError } from '../../core/errors.js';
import type { Project } from '../../engine/project.js';
import { connectIssues } from '../../forge/connect.js';
import { isForgeError } from '../../forge/errors.js';
import type { ForgeIssues, IssueForge } from '../../tickets/tracker.js';
import { locateProjectForge } from '../remote/connection.js';

/** Joins the tracker to the forge's client, as neither layer may import the other. */
export async function locateIssues(project: Project, forge: IssueForge): Promise<ForgeIssues> {
  const { settings, host } = project;
  const found = await locateProjectForge(project);
  const location = found?.kind === forge.id ? found : null;
  const connect = (): ReturnType<typeof connectIssues> => {
    if (location) return connectIssues(location, host);
    throw new StitchError(
      'tracker',
      `The remote ${settings.remote} is not a ${forge.name} repository that Stitch knows.`,
      {
        hints: [`name it with \`st config set ${forge.repoSetting} <owner/name>\``],
      },
    );
  };
  return {
    repo: location?.repo ?? null,
    serverHost: location?.host ?? null,
    connect,
    isRejection: (error) => isForgeError(error, 'invalid'),
  };
}
