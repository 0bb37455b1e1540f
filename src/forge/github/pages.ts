import { StitchError } from '../../core/errors.js';
import type { Answer } from '../api/failure.js';
import type { Api, GitHubClient } from './client.js';

export const PER_PAGE = 100;

export type Listing<T> = (
  api: Api,
  paging: { page: number; per_page: number },
) => Promise<Answer & { data: T[] }>;

export interface Page<T> {
  nodes: T[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export function pageOf(fields: string): string {
  return `{ nodes { ${fields} } pageInfo { hasNextPage endCursor } }`;
}

export async function allNodes<T>(
  first: Page<T> | null | undefined,
  readAfter: (cursor: string | null) => Promise<Page<T> | null | undefined>,
): Promise<T[]> {
  if (!first) return [];
  const nodes = [...first.nodes];
  for (let page = first; page.pageInfo.hasNextPage; nodes.push(...page.nodes)) {
    page = present(await readAfter(page.pageInfo.endCursor));
  }
  return nodes;
}

/** Half a list could pass for "all checks are green", so a missing part is a failure. */
export function present<T>(value: T | null | undefined): T {
  if (value) return value;
  throw new StitchError('forge', 'A pull request changed on GitHub while it was being read.', {
    hints: ['run this again'],
  });
}

/** The next address in `Link` is not followed: only its presence is trusted. */
export async function* restItems<T>(
  read: GitHubClient['read'],
  doing: string,
  list: Listing<T>,
): AsyncIterable<T> {
  for (let page = 1; ; page++) {
    const { data, headers } = await read(doing, (api) => list(api, { page, per_page: PER_PAGE }));
    yield* data;
    if (data.length === 0 || !String(headers.link).includes('rel="next"')) return;
  }
}

export async function allRestItems<T>(...request: Parameters<typeof restItems<T>>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of restItems(...request)) items.push(item);
  return items;
}
