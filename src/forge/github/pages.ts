import { StitchError } from '../../core/errors.js';
import type { Answer } from '../api/failure.js';
import type { Api, GitHubClient } from './client.js';

export const PER_PAGE = 100;

export type Listing<T> = (
  api: Api,
  paging: { page?: number; after?: string; per_page: number },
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

/** The next address in `Link` is not followed. Only its cursor is taken, without which a long list is refused. */
export async function* restItems<T>(
  read: GitHubClient['read'],
  doing: string,
  list: Listing<T>,
): AsyncIterable<T> {
  let after: string | undefined;
  for (let page = 1; ; page++) {
    const { data, headers } = await read(doing, (api) =>
      list(api, { page, per_page: PER_PAGE, ...(after && { after }) }),
    );
    yield* data;
    const next = /<([^<>]*)>; *rel="next"/.exec(String(headers.link))?.[1];
    if (data.length === 0 || next === undefined) return;
    after = new URLSearchParams(next.split('?')[1]).get('after') ?? undefined;
  }
}

export async function allRestItems<T>(...request: Parameters<typeof restItems<T>>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of restItems(...request)) items.push(item);
  return items;
}
