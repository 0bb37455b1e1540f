import type { Remark } from '../forge.js';
import type { GitHubClient } from './client.js';
import { allRestItems, type Listing } from './pages.js';
import type { RepoPath } from './repo-path.js';

interface Authored {
  user: { login: string } | null;
  body?: string;
  html_url: string;
}

export async function readConversation(
  client: GitHubClient,
  repo: RepoPath,
  number: number,
): Promise<Remark[]> {
  const all = <T>(list: Listing<T>): Promise<T[]> =>
    allRestItems(client.read.bind(client), `read the comments on #${number}`, list);
  const remark = (
    kind: Remark['kind'],
    { user, body = '', html_url: url }: Authored,
    createdAt: string,
  ): Remark => ({
    ...{ kind, author: user?.login ?? null, body, createdAt, url },
    ...{ verdict: null, path: null, line: null },
  });

  const pull = { ...repo, pull_number: number };
  const comments = await all((api, paging) =>
    api.issues.listComments({ ...repo, issue_number: number, ...paging }),
  );
  const reviews = await all((api, paging) => api.pulls.listReviews({ ...pull, ...paging }));
  const lines = await all((api, paging) => api.pulls.listReviewComments({ ...pull, ...paging }));
  return [
    ...comments.map((comment) => remark('comment', comment, comment.created_at)),
    // A review that is still being written has no date, and one that only holds line comments has no text.
    ...reviews.flatMap((review) =>
      review.submitted_at && (review.body !== '' || review.state !== 'COMMENTED')
        ? [{ ...remark('review', review, review.submitted_at), verdict: review.state.toLowerCase() }]
        : [],
    ),
    ...lines.map((comment) => ({
      ...remark('line', comment, comment.created_at),
      path: comment.path,
      line: comment.line ?? comment.original_line ?? null,
    })),
  ].sort((a, b) => a.createdAt.localeCompare(b.createdAt));
}
