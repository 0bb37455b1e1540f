import { StitchError } from '../core/errors.js';
import { requireBranch, requireInStack } from '../engine/graph/checks.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { parseRemoteUrl } from '../forge/remote-url.js';
import { Servers } from '../forge/servers.js';
import { remoteUrls } from '../git/remote.js';
import { locateProjectForge, requireForge, requireRemote } from '../workflows/remote/connection.js';
import { viewTickets } from '../workflows/tickets/known.js';
import { findPullRequest } from '../workflows/getting/reference.js';

export type Page = 'repository' | 'pr' | 'ticket';

/** Always http or https: settings and metadata may be other people's, and other schemes start programs. */
export async function addressOf(project: Project, page: Page, target?: string): Promise<string> {
  const address = await { repository: repositoryAddress, pr: pullRequestAddress, ticket: ticketAddress }[
    page
  ](project, target);
  const url = URL.canParse(address) ? new URL(address) : null;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url.href;
  throw new StitchError('refused', `${address} is not an http or https address.`, {
    outcome: 'Nothing was opened.',
  });
}

export async function branchName(project: Project, name?: string): Promise<string> {
  return requireBranch(await Stacks.read(project), name);
}

async function repositoryAddress(project: Project): Promise<string> {
  const { repo, settings } = project;
  const location = await locateProjectForge(project);
  if (location) return `${(await Servers.load(project.host.env)).webUrlOf(location)}/${location.repo}`;
  const plain = (await remoteUrls(repo, settings.remote))
    .map(parseRemoteUrl)
    .find((address) => address?.path);
  if (plain) return `${plain.origin ?? `https://${plain.host}`}/${plain.path}`;
  await requireRemote(project, settings.remote);
  throw new StitchError('invalid', `The remote ${settings.remote} has no web page that Stitch knows of.`, {
    hints: ['see where it points with `git remote -v`'],
  });
}

/** A PR that is known to be open costs no request. */
async function pullRequestAddress(project: Project, target?: string): Promise<string> {
  const stacks = await Stacks.read(project);
  const branch = target ?? requireBranch(stacks);
  const stored = stacks.isTracked(branch) ? stacks.meta(branch).pr : null;
  if (stored?.state === 'open' && stored.url !== null) return stored.url;
  return (await findPullRequest(await requireForge(project), stacks, target)).url;
}

async function ticketAddress(project: Project, name?: string): Promise<string> {
  const stacks = await Stacks.read(project);
  const branch = requireInStack(stacks, name);
  const ticket = stacks.isTracked(branch) ? stacks.meta(branch).ticket : null;
  if (ticket === null)
    throw new StitchError('invalid', `${branch} has no ticket.`, {
      hints: ['link one with `st ticket link <id>`'],
    });
  const { url } = (await viewTickets(stacks, [ticket]))(ticket);
  if (url !== null) return url;
  throw new StitchError('invalid', `The address of ${ticket} is not known.`, {
    hints: ["give its pattern with `st config set tickets.url 'https://tracker.example.com/{id}'`"],
  });
}
