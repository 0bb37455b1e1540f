import type { Reply, Request } from '../http/messages.js';
import { ApiError, found } from '../state/errors.js';
import type { Hub } from '../state/hub.js';
import type { Thread } from '../state/issue.js';
import type { Pull } from '../state/pull.js';
import type { Repository } from '../state/repository.js';

/** A request that has passed validation. */
export interface Call {
  hub: Hub;
  /** The repository in the path. Routes outside `/repos` have none. */
  repo: Repository;
  /** Path and query parameters, as the types and with the defaults that the specification gives. */
  params: Request['body'];
  body: Request['body'];
  request: Request;
}

/** Keyed by `METHOD /path`, with the path as the specification spells it. */
export type Routes = Record<string, (call: Call) => Reply>;

export const ok = (body: unknown): Reply => ({ status: 200, body });
export const created = (body: unknown): Reply => ({ status: 201, body });
export const noContent = (): Reply => ({ status: 204 });

export const pullOf = ({ repo, params }: Call): Pull => found(repo.pull(params.pull_number));

/** A route for one issue or PR. A transferred issue redirects, and a deleted one is gone. */
export const onThread =
  (handle: (thread: Thread, call: Call) => Reply) =>
  (call: Call): Reply => {
    const { repo, params, request } = call;
    const number = params.issue_number;
    const moved = repo.formerIssues.get(number);
    if (moved === undefined) return handle(found(repo.pull(number) ?? repo.issue(number)), call);
    if (moved === null) throw new ApiError(410, 'This issue was deleted');
    const path = request.path.replace(
      /^.*?\/issues\/\d+/,
      `/repos/${moved.repo.fullName}/issues/${moved.number}`,
    );
    return redirectTo(path, call.hub, request);
  };

/** Only 307 keeps a write's method and body. */
export function redirectTo(path: string, hub: Hub, { query, writes }: Request): Reply {
  const target = new URL(path, hub.url);
  target.search = new URLSearchParams(query).toString();
  const body = { message: 'Moved Permanently', url: target.href };
  return { status: writes ? 307 : 301, headers: { location: target.href }, body };
}

/** GitHub takes a name, or an object that holds one. */
export const namesIn = (items: (string | Record<string, string>)[] = [], key: string) =>
  items.map((item) => (typeof item === 'string' ? item : item[key]));

const MAX_PAGE_SIZE = 100;

const pageSize = ({ per_page: size }: Call['params']) => (size > 0 ? Math.min(size, MAX_PAGE_SIZE) : 30);

/** One page of the items, with a Link header when there are others. */
export function paged<T>({ hub, params, request }: Call, items: T[], present: (page: T[]) => unknown): Reply {
  const size = pageSize(params);
  const page = Math.max(params.page, 1);
  const last = Math.max(Math.ceil(items.length / size), 1);
  const link = Object.entries({
    prev: page > 1 && page - 1,
    next: page < last && page + 1,
    last: page < last && last,
    first: page > 1 && 1,
  })
    .filter(([, target]) => target)
    .map(([rel, target]) => {
      const query = new URLSearchParams({ ...request.query, page: String(target) });
      return `<${hub.url}${request.path}?${query}>; rel="${rel}"`;
    })
    .join(', ');
  return { ...ok(present(items.slice((page - 1) * size, page * size))), headers: link ? { link } : {} };
}

/** The same, for an answer that is a bare list. */
export const pagedList = <T>(call: Call, items: T[], present: (item: T) => unknown): Reply =>
  paged(call, items, (page) => page.map((item) => present(item)));

/** The link to the next page holds a cursor as well as a number, and far into the list only the cursor works. */
export function pagedByCursor<T>(
  { hub, params, request }: Call,
  items: T[],
  present: (item: T) => unknown,
): Reply {
  const { after } = request.query;
  const page = Math.max(params.page, 1);
  const start = after ? Number(atob(after).split(':')[1]) : (page - 1) * pageSize(params);
  if (!after && start >= hub.settings.deepestIssueOffset) {
    throw new ApiError(
      422,
      'Pagination with the page parameter is not supported for large datasets, please use cursor based pagination (after/before)',
    );
  }
  const end = start + pageSize(params);
  const next = new URLSearchParams({
    ...request.query,
    after: btoa(`cursor:${end}`),
    page: String(page + 1),
  });
  const link = `<${hub.url}${request.path}?${next}>; rel="next"`;
  return {
    ...ok(items.slice(start, end).map((item) => present(item))),
    headers: end < items.length ? { link } : {},
  };
}
