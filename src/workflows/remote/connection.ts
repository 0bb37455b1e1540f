import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { connectForge } from '../../forge/connect.js';
import { locateForge, type ForgeLocation } from '../../forge/detect.js';
import type { Forge } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import { forgeNames, kindOf } from '../../forge/registry.js';
import { parseRemoteUrl } from '../../forge/remote-url.js';
import { readRefs } from '../../git/refs.js';
import { fetchBranches, remoteUrls, trackingRef } from '../../git/remote.js';

export async function hasRemote({ repo }: Project, remote: string): Promise<boolean> {
  return (await remoteUrls(repo, remote)).length > 0;
}

export async function requireRemote(project: Project, remote: string): Promise<void> {
  if (await hasRemote(project, remote)) return;
  throw new StitchError('invalid', `There is no remote named ${remote}.`, {
    hints: [
      `add it with \`git remote add ${remote} <url>\``,
      'or name another with `st config set remote <name>`',
    ],
  });
}

/** Null when the remote is on no forge that Stitch knows. Uses no network. */
export async function locateProjectForge({ repo, host, settings }: Project): Promise<ForgeLocation | null> {
  return locateForge({ env: host.env, settings, remoteUrls: await remoteUrls(repo, settings.remote) });
}

/** For work that connects to no forge. It starts git, so prefer `forge.kind` or a PR's address. */
export async function forgeKindOf(project: Project): Promise<ForgeKind> {
  return kindOf(await locateProjectForge(project));
}

export async function findForge(project: Project): Promise<Forge | null> {
  const location = await locateProjectForge(project);
  return location && connectForge(location, project);
}

/** `withoutForge` is the command that does the same job with no forge. */
export async function requireForge(project: Project, withoutForge?: string): Promise<Forge> {
  const forge = await findForge(project);
  if (forge) return forge;
  const { remote } = project.settings;
  const { message, hints } = describeUnknownForge(remote, await remoteUrls(project.repo, remote));
  throw new StitchError('forge', message, {
    hints: [...(withoutForge ? [`work without pull requests: \`${withoutForge}\``] : []), ...hints],
  });
}

export function describeUnknownForge(remote: string, urls: string[]): { message: string; hints: string[] } {
  const [address] = urls.flatMap((url) => parseRemoteUrl(url) ?? []);
  const where = address ? `, on ${address.host},` : '';
  return {
    message: `The remote ${remote}${where} is not a ${forgeNames()} repository that Stitch knows.`,
    hints: [
      ...(address ? ['for a self-hosted server, run `st auth`, which asks it what it is'] : []),
      'or name the forge with ST_FORGE, ST_FORGE_API_URL and ST_FORGE_REPO, or the settings forge.kind, forge.apiUrl and forge.repo',
    ],
  };
}

/** The tips of those of `branches` that the remote had when it was last fetched. */
export async function fetchedHeads(
  { repo }: Project,
  remote: string,
  branches: string[],
): Promise<Map<string, string>> {
  const values = await readRefs(
    repo.git,
    branches.map((branch) => trackingRef(remote, branch)),
  );
  return new Map([...values].map(([ref, oid]) => [ref.slice(trackingRef(remote, '').length), oid]));
}

/** Fetches `branches`, and gives the tips of those that the remote has. */
export async function fetchTips(
  project: Project,
  remote: string,
  branches: string[],
): Promise<Map<string, string>> {
  if (branches.length === 0) return new Map();
  await fetchBranches(project.repo, remote, branches);
  return fetchedHeads(project, remote, branches);
}

/** As `fetchedHeads`, for local branches and by their local names. */
export async function fetchedHeadsOf(
  stacks: Stacks,
  remote: string,
  branches: string[],
): Promise<Map<string, string>> {
  const names = branches.map((branch) => stacks.remoteNameOf(branch));
  const tips = await fetchedHeads(stacks.project, remote, names);
  return new Map([...tips].map(([name, oid]) => [stacks.localNameOf(name), oid]));
}
