import { StitchError } from '../../core/errors.js';
import { failedFor } from '../http.js';
import type { JiraApi } from './api.js';
import { keysJql } from './jql.js';
import type { JiraIssue } from './shapes.js';

export const TICKET_FIELDS = [
  'summary',
  'status',
  'resolution',
  'issuetype',
  'priority',
  'labels',
  'assignee',
  'issuelinks',
  'parent',
  'created',
];

export const DETAIL_FIELDS = [...TICKET_FIELDS, 'description'];

const PAGE_SIZE = 100;

interface SearchPage {
  issues?: JiraIssue[];
  nextPageToken?: string | null;
  total?: number;
}

export function issuePath(key: string): string {
  return `/issue/${encodeURIComponent(key)}`;
}

/** Jira follows a move, so the issue's own key may differ. */
export async function readIssue(api: JiraApi, key: string): Promise<JiraIssue> {
  const issue = await issueIfAny(api, key);
  if (issue) return issue;
  throw new StitchError('invalid', `Jira has no issue ${key}, or this account may not see it.`, {
    hints: ['list the tickets with `st ticket ls`'],
  });
}

async function issueIfAny(api: JiraApi, key: string): Promise<JiraIssue | null> {
  try {
    return await api.read<JiraIssue>(`${issuePath(key)}?fields=${DETAIL_FIELDS.join(',')}`);
  } catch (error) {
    if (failedFor(error, 'missing')) return null;
    throw error;
  }
}

/** By the key that was asked for. */
export async function findIssues(api: JiraApi, keys: string[]): Promise<Map<string, JiraIssue>> {
  const wanted = [...new Set(keys)];
  const fetched = new Map<string, JiraIssue>();
  for (let start = 0; wanted.length > 1 && start < wanted.length; start += PAGE_SIZE)
    for await (const issue of fetchMany(api, wanted.slice(start, start + PAGE_SIZE)))
      fetched.set(issue.key, issue);

  const found = new Map<string, JiraIssue>();
  for (const key of wanted) {
    // A bulk answer does not say which old key a moved issue stands for.
    const issue = fetched.get(key) ?? (await issueIfAny(api, key));
    if (issue) found.set(key, issue);
  }
  return found;
}

async function* fetchMany(api: JiraApi, keys: string[]): AsyncGenerator<JiraIssue> {
  if (!api.cloud) return yield* searchIssues(api, keysJql(keys), TICKET_FIELDS, { validateQuery: false });
  const request = { issueIdsOrKeys: keys, fields: TICKET_FIELDS };
  yield* (await api.read<SearchPage>('/issue/bulkfetch', request)).issues ?? [];
}

/** Fetches a page only when its first issue is wanted. */
export async function* searchIssues(
  api: JiraApi,
  jql: string,
  fields: string[],
  options: { maxResults?: number; validateQuery?: false } = {},
): AsyncGenerator<JiraIssue> {
  const seen = new Set<string>();
  let position: { nextPageToken?: string; startAt?: number } = {};
  for (;;) {
    const request = { jql, fields, maxResults: PAGE_SIZE, ...options, ...position };
    const page = await api.read<SearchPage>(api.cloud ? '/search/jql' : '/search', request);
    const { issues = [], nextPageToken, total = 0 } = page;
    // Pages overlap when issues change meanwhile, and one with nothing new would never end.
    const fresh = issues.filter(({ id }) => !seen.has(id));
    if (fresh.length === 0) return seen.size === 0 ? api.requireSignedIn() : undefined;
    for (const { id } of fresh) seen.add(id);
    yield* fresh;

    const startAt = (position.startAt ?? 0) + issues.length;
    if (nextPageToken) position = { nextPageToken };
    else if (!api.cloud && startAt < total) position = { startAt };
    else return;
  }
}
