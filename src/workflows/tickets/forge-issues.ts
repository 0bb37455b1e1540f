import { StitchError } from '../../core/errors.js';
import type { Project } from '../../engine/project.js';
import { connectIssues, locateForge } from '../../forge/connect.js';
import { remoteUrls } from '../../git/remote.js';
import type { ForgeIssues } from '../../tickets/tracker.js';

/** Joins the tracker to the forge's client, as neither layer may import the other. */
export async function locateIssues({ repo, settings, host }: Project): Promise<ForgeIssues> {
  const location = await locateForge({
    env: host.env,
    settings,
    remoteUrls: await remoteUrls(repo, settings.remote),
  });
  const connect = (): ReturnType<typeof connectIssues> => {
    if (location) return connectIssues(location, host);
    throw new StitchError(
      'tracker',
      `The remote ${settings.remote} is not a GitHub repository that Stitch knows.`,
      {
        hints: ['name it with `st config set github.repo <owner/name>`'],
      },
    );
  };
  return { repo: location?.repo ?? null, serverHost: location?.host ?? null, connect };
}
