import { StitchError } from '../core/errors.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import type { PullRequest } from '../forge/forge.js';
import type { ForgeKind } from '../forge/kind.js';
import { commitNamed, commitsTouching, readLog, type LoggedCommit } from '../git/log.js';
import { Git } from '../git/process.js';
import type { TicketView } from '../tickets/link.js';
import { lookUpTickets } from '../workflows/publishing/ticket-facts.js';
import { forgeKindOf } from '../workflows/remote/connection.js';
import { askForge, changedSince } from '../workflows/reports/pull-requests.js';
import { ticketOfPullRequest, ticketsIn } from '../workflows/reports/references.js';
import { commitView, type CommitView } from '../workflows/views/commit-view.js';

/** One PR, or one commit that came with none. */
export interface ChangelogEntry {
  title: string;
  /** Without a forge, only the number is known. */
  pr: { number: number; url: string | null; author: string | null } | null;
  tickets: TicketView[];
  /** Newest first. */
  commits: CommitView[];
}

export interface Changelog {
  from: string;
  to: string;
  paths: string[];
  /** The last to land comes first. */
  entries: ChangelogEntry[];
}

/** The commit whose message names a PR, with that PR's number. */
interface Landing {
  number: number;
  commit: LoggedCommit;
}

interface Group {
  landing: Landing | null;
  commits: LoggedCommit[];
}

export async function readChangelog(
  project: Project,
  { from, to = 'HEAD', paths = [] }: { from: string; to?: string; paths?: string[] },
): Promise<Changelog> {
  const { repo, settings } = project;
  const range = `${await requireCommit(repo.git, from)}..${await requireCommit(repo.git, to)}`;
  const all = await readLog(repo.git, ['--date-order', range]);
  const touching = paths.length > 0 ? await readTouching(project, range, paths) : null;
  const commits = all.filter(({ oid, parents }) => parents.length < 2 && (touching?.has(oid) ?? true));
  const kind = await forgeKindOf(project);
  const landings = findLandings(kind, all);
  const pullRequests = commits.length > 0 ? await readPullRequests(project, commits, landings) : null;

  const groups = new Map<number | string, Group>();
  for (const commit of commits) {
    const named = landings.get(commit.oid);
    // The number in a subject may as well be an issue.
    const landing = named && (pullRequests?.has(named.number) ?? true) ? named : null;
    const key = landing?.number ?? commit.oid;
    const group = groups.get(key) ?? { landing, commits: [] };
    group.commits.push(commit);
    groups.set(key, group);
  }
  const places = new Map(all.map((commit, index) => [commit, index]));
  const placeOf = ({ landing, commits }: Group): number =>
    places.get(landing?.commit ?? (commits[0] as LoggedCommit)) ?? 0;
  const found = [...groups.values()]
    .sort((one, other) => placeOf(one) - placeOf(other))
    .map(({ landing, commits }) => {
      const pullRequest = landing && pullRequests?.get(landing.number);
      const title =
        pullRequest?.title ?? (landing ? kind.titleIn(landing.commit) : (commits[0]?.subject ?? ''));
      const text = [title, ...commits.flatMap(({ subject, body }) => [subject, body])].join('\n');
      const linked = pullRequest && ticketOfPullRequest(settings, pullRequest);
      return {
        title,
        pr: landing && {
          number: landing.number,
          url: pullRequest?.url ?? null,
          author: pullRequest?.author ?? null,
        },
        tickets: [...new Set([...(linked ? [linked] : []), ...ticketsIn(settings, text)])],
        commits: commits.map(commitView),
      };
    });
  const view = await lookUpTickets(
    await Stacks.read(project),
    found.flatMap(({ tickets }) => tickets),
  );
  return { from, to, paths, entries: found.map((entry) => ({ ...entry, tickets: entry.tickets.map(view) })) };
}

async function requireCommit(git: Git, name: string): Promise<string> {
  const oid = await commitNamed(git, name);
  if (oid !== null) return oid;
  throw new StitchError('invalid', `${name} is not a tag, a branch or a commit here.`, {
    hints: ['give the two ends as separate words; `git fetch --tags` brings tags that are missing'],
  });
}

/** Paths are relative to where the command was typed. */
function readTouching({ host }: Project, range: string, paths: string[]): Promise<Set<string>> {
  return commitsTouching(new Git(host), range, paths).catch((error: unknown) => {
    if (!(error instanceof StitchError) || !/outside repository|empty string/.test(error.message))
      throw error;
    throw new StitchError(
      'invalid',
      `--path must be in the repository, and ${paths.map((path) => `"${path}"`).join(' or ')} is not.`,
    );
  });
}

/** A commit belongs to the PR that it names, or else to the one whose merge first brought it in. */
function findLandings(kind: ForgeKind, newestFirst: LoggedCommit[]): Map<string, Landing> {
  const unvisited = new Map(newestFirst.map((commit) => [commit.oid, commit]));
  const landings = new Map<string, Landing>();
  const visit = (tip: string, inherited: Landing | null): void => {
    const line: LoggedCommit[] = [];
    for (let commit = unvisited.get(tip); commit; commit = unvisited.get(commit.parents[0] ?? '')) {
      unvisited.delete(commit.oid);
      line.push(commit);
    }
    for (const commit of line.reverse()) {
      const number = kind.pullNumberIn(commit.subject, commit.body);
      const landing = number === null ? inherited : { number, commit };
      if (landing) landings.set(commit.oid, landing);
      for (const parent of commit.parents.slice(1)) visit(parent, landing);
    }
  };
  visit(newestFirst[0]?.oid ?? '', null);
  return landings;
}

/** A rebase merge names its PR nowhere, so those are asked of the forge and added to `landings`. */
function readPullRequests(
  project: Project,
  commits: LoggedCommit[],
  landings: Map<string, Landing>,
): Promise<Map<number, PullRequest> | null> {
  return askForge(project, async (forge) => {
    const unnamed = commits.filter(({ oid }) => !landings.has(oid));
    const oldest = unnamed.reduce((time, { committedAt }) => Math.min(time, committedAt), Infinity);
    const recent = unnamed.length > 0 ? await changedSince(project, forge, oldest) : [];
    const merged = new Map(recent.map(({ mergeCommit, number }) => [mergeCommit, number]));
    for (const commit of unnamed) {
      const number = merged.get(commit.oid);
      if (number !== undefined) landings.set(commit.oid, { number, commit });
    }
    const found = await forge.pullRequests({
      numbers: commits.flatMap(({ oid }) => landings.get(oid)?.number ?? []),
    });
    return new Map(found.map((pullRequest) => [pullRequest.number, pullRequest]));
  });
}
