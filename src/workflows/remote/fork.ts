import { namedRepository } from '../../config/settings.js';
import { pushRemoteOf, type Project } from '../../engine/project.js';
import type { PullRequest } from '../../forge/forge.js';
import { parseRemoteUrl } from '../../forge/remote-url.js';
import { readSetting } from '../../git/config.js';
import { remoteUrls } from '../../git/remote.js';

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
  const [name, baseName] = await Promise.all([
    repositoryAt(project, remote),
    namedRepository(settings) ?? repositoryAt(project, settings.remote),
  ]);
  if (name !== null && name.toLowerCase() === baseName?.toLowerCase()) return null;
  return { remote, repo: name };
}

async function repositoryAt({ repo }: Project, remote: string): Promise<string | null> {
  return (await remoteUrls(repo, remote)).flatMap((url) => parseRemoteUrl(url)?.repo ?? [])[0] ?? null;
}

/** Whether a push from this clone updates the PR. A fork is known by its owner, which survives a rename. */
export function comesFrom({ fromFork, headRepo }: PullRequest, fork: Fork | null): boolean {
  if (!fork) return !fromFork;
  const [theirs, ours] = [headRepo, fork.repo].map((path) => path?.split('/')[0]?.toLowerCase());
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
