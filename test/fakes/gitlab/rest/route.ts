import type { Reply, Request } from '../../common/http/messages.js';
import { forbidden, found } from '../state/errors.js';
import type { Lab } from '../state/lab.js';
import type { Token } from '../state/model.js';
import type { Project } from '../state/project.js';
import { ROLES } from '../state/settings.js';
import type { Declared, Parameters } from './parameters.js';

export interface Call {
  lab: Lab;
  /** That of the path's `:project`. */
  project: Project;
  /** The path's other variables, decoded. */
  path: Record<string, string>;
  params: Parameters;
  request: Request;
  token: Token | null;
}

export interface Options {
  /** The least role that may call it. */
  role?: keyof typeof ROLES;
  /** Open to a job's token. */
  job?: boolean;
  /** Missing from the Community Edition. */
  enterprise?: boolean;
  /** A scope that is enough besides `api` and `read_api`. */
  scope?: string;
}

export interface Route extends Options {
  pattern: RegExp;
  declared: Declared;
  answer(call: Call): Reply;
}

/** In `line`, `~` stands for `/projects/:project`. */
export function route(
  line: string,
  declared: Declared,
  answer: Route['answer'],
  options: Options = {},
): Route {
  const source = line.replace('~', '/projects/:project').replace(/:(\w+)/g, '(?<$1>[^/]+)');
  return { pattern: new RegExp(`^${source}/?$`), declared, answer, ...options };
}

export const ok = (body: unknown): Reply => ({ status: 200, body });
export const created = (body: unknown): Reply => ({ status: 201, body });
export const noContent: Reply = { status: 204 };

export const mergeRequestAt = ({ project, path }: Call) =>
  found(project.mergeRequests.find((mr) => String(mr.iid) === path.iid));

export function issuesAt({ lab, project }: Call) {
  if (!lab.settings.issuesEnabled) throw forbidden();
  return project.issues;
}

export const issueAt = (call: Call) =>
  found(issuesAt(call).find((issue) => String(issue.iid) === call.path.iid));

export const PAGED: Declared = { page: 'integer', per_page: 'integer' };

/** One page, with the headers that lead to the others. */
export function paged<Item>(
  { lab, params, request }: Call,
  items: Item[],
  shape: (item: Item) => unknown,
): Reply {
  const size = Math.min(params.per_page > 0 ? params.per_page : 20, lab.settings.maxPerPage);
  const page = Math.max(params.page ?? 1, 1);
  const last = Math.max(Math.ceil(items.length / size), 1);
  const { totals } = lab.settings;
  const pages = { prev: page > 1 && page - 1, next: page < last && page + 1, first: 1, last: totals && last };
  const links = Object.entries(pages)
    .filter(([, number]) => number)
    .map(([name, number]) => {
      const query = new URLSearchParams(request.search);
      query.set('page', String(number));
      query.set('per_page', String(size));
      return `<${lab.origin}${request.path}?${query}>; rel="${name}"`;
    });
  const headers = {
    link: links.join(', '),
    'x-page': String(page),
    'x-per-page': String(size),
    'x-next-page': String(pages.next || ''),
    'x-prev-page': String(pages.prev || ''),
    ...(totals && { 'x-total': String(items.length), 'x-total-pages': String(last) }),
  };
  return {
    status: 200,
    headers,
    body: items.slice((page - 1) * size, page * size).map((item) => shape(item)),
  };
}

export const ORDERED: Declared = { order_by: ['created_at', 'updated_at'], sort: ['asc', 'desc'] };

/** Newest first, unless the request says otherwise. */
export function ordered<Item extends { createdAt: string; updatedAt: string }>(
  { params }: Call,
  items: Item[],
) {
  const key = params.order_by === 'updated_at' ? 'updatedAt' : 'createdAt';
  const ascending = items.toSorted((one, other) => one[key].localeCompare(other[key]));
  return params.sort === 'asc' ? ascending : ascending.reverse();
}

/** True where no filter was given. */
export const is = (wanted: unknown, actual: unknown) => wanted === undefined || wanted === actual;
export const has = (text: string | null, part = '') =>
  (text ?? '').toLowerCase().includes(part.toLowerCase());
