import { nullIfMissing } from '../api/failure.js';
import type { Comment, PullRequest, PullRequestQuery, RecentPullRequests } from '../forge.js';
import { nullIfUnavailable, PER_PAGE } from './client.js';
import { isFromFork, toComment, toPullRequest } from './convert.js';
import type { MergeRequests } from './merge-requests.js';
import type { RestMergeRequest } from './shapes.js';
import { readStatus } from './status.js';

const MOST_RECENT = 1000;
/** With more bases than this, one list of all that are open is cheaper than a list for each. */
const FEW_BASES = 3;

export async function readPullRequests(api: MergeRequests, query: PullRequestQuery): Promise<PullRequest[]> {
  const [numbers, heads, bases] = [unique(query.numbers), unique(query.heads), unique(query.bases)];
  if (numbers.length + heads.length + bases.length === 0) return [];
  const [onTrains, lists] = await Promise.all([
    api.onTrains(),
    Promise.all([
      ...heads.map((branch) => fromBranch(api, branch)),
      ontoBranches(api, bases),
      query.status ? eachByNumber(api, numbers) : byNumbers(api, numbers),
    ]),
    query.comments && api.client.viewer(),
  ]);
  const found = new Map(lists.flat().map((request) => [request.iid, request]));
  const complete = async (listed: RestMergeRequest): Promise<PullRequest> => {
    const isWhole = !query.status || numbers.includes(listed.iid);
    const request = isWhole ? listed : await api.one(listed.iid);
    const [pullRequest, comments, status] = await Promise.all([
      describe(api, request),
      query.comments ? readComments(api, request) : [],
      query.status ? readStatus(api, request) : null,
    ]);
    const queued = pullRequest.state === 'open' && onTrains.includes(request.iid);
    return { ...pullRequest, comments, status, queued };
  };
  return Promise.all([...found.values()].sort((one, other) => one.iid - other.iid).map(complete));
}

export async function readOpen(api: MergeRequests, limit: number): Promise<PullRequest[]> {
  const query = { state: 'opened', per_page: Math.min(limit, PER_PAGE) };
  const [requests, onTrains] = await Promise.all([api.list(query, limit), api.onTrains()]);
  return Promise.all(
    requests.map(async (each) => ({ ...(await describe(api, each)), queued: onTrains.includes(each.iid) })),
  );
}

export async function readRecent(api: MergeRequests, since: number): Promise<RecentPullRequests> {
  const query = { order_by: 'updated_at', updated_after: new Date(since).toISOString() };
  const [requests] = await Promise.all([api.list(query, MOST_RECENT), api.project()]);
  const dated = requests.map(async (request) => {
    const ended = { merged: request.merged_at, closed: request.closed_at, opened: null, locked: null }[
      request.state
    ];
    return {
      ...(await describe(api, request)),
      createdAt: Date.parse(request.created_at),
      closedAt: ended ? Date.parse(ended) : null,
    };
  });
  return { pullRequests: await Promise.all(dated), isComplete: requests.length < MOST_RECENT };
}

/** GitLab names the project that holds the branch only by its id. */
export async function describe(api: MergeRequests, request: RestMergeRequest): Promise<PullRequest> {
  const id = request.source_project_id;
  const source = isFromFork(request)
    ? id === null
      ? null
      : await api.client.project(id).catch(nullIfUnavailable)
    : await api.project();
  return toPullRequest(request, source?.path_with_namespace ?? null);
}

async function fromBranch(api: MergeRequests, branch: string): Promise<RestMergeRequest[]> {
  const newest = await api.list({ source_branch: branch }, PER_PAGE);
  // A name such as `main` is used by many forks, whose finished merge requests can hide an open one.
  if (newest.length < PER_PAGE) return newest;
  return [...newest, ...(await api.list({ source_branch: branch, state: 'opened' }))];
}

async function ontoBranches(api: MergeRequests, branches: string[]): Promise<RestMergeRequest[]> {
  const open = branches.length > FEW_BASES ? await api.list({ state: 'opened' }, PER_PAGE) : null;
  if (open && open.length < PER_PAGE) return open.filter((each) => branches.includes(each.target_branch));
  const lists = branches.map((branch) => api.list({ target_branch: branch, state: 'opened' }));
  return (await Promise.all(lists)).flat();
}

async function byNumbers(api: MergeRequests, numbers: number[]): Promise<RestMergeRequest[]> {
  const lists: Promise<RestMergeRequest[]>[] = [];
  for (let start = 0; start < numbers.length; start += PER_PAGE)
    lists.push(api.list({ 'iids[]': numbers.slice(start, start + PER_PAGE) }));
  return (await Promise.all(lists)).flat();
}

async function eachByNumber(api: MergeRequests, numbers: number[]): Promise<RestMergeRequest[]> {
  const found = await Promise.all(numbers.map((number) => api.one(number).catch(nullIfMissing)));
  return found.filter((request) => request !== null);
}

async function readComments(api: MergeRequests, request: RestMergeRequest): Promise<Comment[]> {
  if (request.user_notes_count === 0) return [];
  const [notes, viewer] = await Promise.all([api.notes(request.iid).byPeople(), api.client.viewer()]);
  return notes.filter(({ position }) => !position).map((note) => toComment(note, viewer));
}

function unique<T>(items: T[] = []): T[] {
  return [...new Set(items)];
}
