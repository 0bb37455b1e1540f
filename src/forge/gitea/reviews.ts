import { missingFrom } from '../api/compare.js';
import type { Remark } from '../forge.js';
import type { RepoApi } from './client.js';
import { readComments } from './comments.js';
import type { LineComment, RestComment, Review } from './shapes.js';

const VERDICTS: Partial<Record<Review['state'], string>> = {
  APPROVED: 'approved',
  REQUEST_CHANGES: 'changes_requested',
  COMMENT: 'commented',
};

/** Oldest first, with the requests for one among them. */
export async function readReviews(api: RepoApi, number: number): Promise<Review[]> {
  const reviews = await api.all<Review>(`read the reviews of #${number}`, `/pulls/${number}/reviews`);
  return reviews.toSorted((a, b) => Date.parse(a.submitted_at) - Date.parse(b.submitted_at) || a.id - b.id);
}

/** Each person's latest approval or demand for changes, unless it was dismissed. */
export function standingVerdicts(reviews: Review[]): Review[] {
  const verdicts = reviews.filter(({ state }) => state === 'APPROVED' || state === 'REQUEST_CHANGES');
  const latest = new Map(verdicts.map((review) => [review.user?.login, review]));
  return [...latest.values()].filter(({ dismissed }) => !dismissed);
}

/** Asking someone again would void their verdict, so those who have given one are left out. */
export async function requestReviews(api: RepoApi, number: number, reviewers: string[]): Promise<void> {
  if (reviewers.length === 0) return;
  const names = reviewers.map((name) => name.replace(/^@/, ''));
  const teams = names.filter((name) => name.includes('/')).map((name) => name.slice(name.indexOf('/') + 1));
  // Gitea passes over those who have been asked and have yet to answer, so this can be sent twice.
  await api.client.retrying(async () => {
    const decided = standingVerdicts(await readReviews(api, number)).flatMap(({ user }) => user?.login ?? []);
    const users = missingFrom(decided, names).filter((name) => !name.includes('/'));
    if (users.length + teams.length === 0) return;
    await api.send(`add reviewers to #${number}`, {
      method: 'POST',
      path: `/pulls/${number}/requested_reviewers`,
      body: { reviewers: users, team_reviewers: teams },
    });
  });
}

export async function readConversation(api: RepoApi, number: number): Promise<Remark[]> {
  const [comments, reviews] = await Promise.all([readComments(api, number), readReviews(api, number)]);
  const submitted = reviews.filter(({ state }) => state in VERDICTS);
  // Times are in whole seconds, so this order settles ties: a review's lines are written before it is sent.
  const ofReviews = submitted.map(async (review): Promise<Remark[]> => {
    const path = `/pulls/${number}/reviews/${review.id}/comments`;
    const lines =
      review.comments_count > 0 ? await api.read<LineComment[]>(`read the reviews of #${number}`, path) : [];
    const remarks = lines.map((comment) => ({
      ...remark('line', comment),
      path: comment.path,
      line: comment.position || comment.original_position || null,
    }));
    // One with no words and no verdict only holds comments on lines.
    if (review.state === 'COMMENT' && review.body === '') return remarks;
    const verdict = review.dismissed ? 'dismissed' : (VERDICTS[review.state] ?? null);
    return [...remarks, { ...remark('review', { ...review, created_at: review.submitted_at }), verdict }];
  });
  const remarks = [
    ...comments.map((comment) => remark('comment', comment)),
    ...(await Promise.all(ofReviews)).flat(),
  ];
  return remarks.sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt));
}

function remark(kind: Remark['kind'], { user, body, created_at, html_url }: RestComment): Remark {
  const author = user?.login ?? null;
  return { kind, author, body, createdAt: created_at, url: html_url, verdict: null, path: null, line: null };
}
