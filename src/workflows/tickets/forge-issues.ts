import type { Project } from '../../engine/project.js';
import { connectIssues } from '../../forge/connect.js';
import { isForgeError } from '../../forge/errors.js';
import { Servers } from '../../forge/servers.js';
import type { ForgeIssues, IssueForge } from '../../tickets/tracker.js';
import { locateProjectForge } from '../remote/connection.js';

/** Joins the tracker to the forge's client, as neither layer may import the other. */
export async function locateIssues(project: Project, forge: IssueForge): Promise<ForgeIssues | null> {
  const location = await locateProjectForge(project);
  if (location?.kind !== forge.id) return null;
  return {
    repo: location.repo,
    serverHost: location.host,
    serverFolder: new URL((await Servers.load(project.host.env)).webUrlOf(location)).pathname.replace(
      /\/$/,
      '',
    ),
    connect: () => connectIssues(location, project),
    isRejection: (error) => isForgeError(error, 'invalid'),
  };
}
