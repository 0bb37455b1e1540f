import { StitchError } from '../../core/errors.js';
import type { Project } from '../../engine/project.js';
import { connectIssues, locateForge } from '../../forge/connect.js';
import { isForgeError } from '../../forge/errors.js';
import { kindOf } from '../../forge/registry.js';
import { remoteUrls } from '../../git/remote.js';
import type { ForgeIssues, IssueForge } from '../../tickets/tracker.js';

/** Joins the tracker to the forge's client, as neither layer may import the other. */
export async function locateIssues(
  { repo, settings, host }: Project,
  forge: IssueForge,
): Promise<ForgeIssues> {
  const found = await locateForge({
    env: host.env,
    settings,
    remoteUrls: await remoteUrls(repo, settings.remote),
  });
  const location = kindOf(found).id === forge.id ? found : null;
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
