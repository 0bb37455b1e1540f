import { pushRemoteOf, type Project } from '../../engine/project.js';
import { repositoryNamedBy } from '../../forge/detect.js';
import type { PullRequest } from '../../forge/forge.js';
import { readSetting } from '../../git/config.js';
import { remoteUrls } from '../../git/remote.js';
import { locateProjectForge } from './connection.js';

/** The repository that branches are pushed to, when PRs are opened in another. */
export interface Fork {
  remote: string;
  /** Null when the remote's URL does not tell. */
  repo: string | null;
}

/** Null when branches are pushed to the repository that holds trunk, even if by another remote. */
export async function findFork(project: Project): Promise<Fork | null> {
  const { settings } = project;
  const remote = pushRemoteOf(project);
  if (remote === settings.remote) return null;
  const location = await locateProjectForge(project);
  const repositoryAt = async (name: string): Promise<string | null> =>
    repositoryNamedBy(await remoteUrls(project.repo, name), location, project.host.env);
  const [path, basePath] = await Promise.all([
    repositoryAt(remote),
    location?.repo ?? repositoryAt(settings.remote),
  ]);
  if (path !== null && path.toLowerCase() === basePath?.toLowerCase()) return null;
  return { remote, repo: path };
}

/** Whether a push from this clone updates the PR. A fork is known by its owner, which survives a rename. */
export function comesFrom({ fromFork, headRepo }: PullRequest, fork: Fork | null): boolean {
  if (!fork) return !fromFork;
  const [theirs, ours] = [headRepo, fork.repo].map((path) => path?.replace(/\/[^/]*$/, '').toLowerCase());
  return fromFork && ours !== undefined && theirs === ours;
}

/** Remotes named origin and upstream usually mean a fork, but only the user knows where PRs belong. */
export async function suggestForkSettings({ repo, settings, host }: Project): Promise<void> {
  if (settings.remote !== 'origin' || settings.pushRemote !== null) return;
  if ((await readSetting(repo.git, 'remote.upstream.url')) === null) return;
  host.reporter.warn(
    'Trunk and pull requests are taken to be on origin. If that is your fork of upstream, run ' +
      '`st config set remote upstream` and `st config set pushRemote origin`. If not, the second alone ends this notice.',
  );
}
