import { createHash } from 'node:crypto';
import type { LabelledPullRequest } from '../tracker.js';
import { textOf } from './adf.js';
import type { JiraApi } from './api.js';
import { richText } from './editing.js';
import { issuePath } from './issues.js';
import type { JiraComment } from './shapes.js';

/** Starts the `globalId` of our remote links. Jira keeps it, so it must never change. */
const PULL_REQUEST = 'stitch:pull-request:';
const LONGEST_TITLE = 255;

/** Oldest first. */
export async function readComments(api: JiraApi, key: string): Promise<JiraComment[]> {
  const all: JiraComment[] = [];
  for (;;) {
    const path = `${issuePath(key)}/comment?orderBy=created&maxResults=100&startAt=${all.length}`;
    const { comments = [], total = 0 } = await api.read<{ comments?: JiraComment[]; total?: number }>(path);
    all.push(...comments);
    if (comments.length === 0 || all.length >= total) return all;
  }
}

export async function addComment(api: JiraApi, key: string, text: string): Promise<void> {
  const earlier = new Set((await readComments(api, key)).map(({ id }) => id));
  const body = richText(api, text);
  const isOurs = (comment: JiraComment): boolean =>
    !earlier.has(comment.id) && textOf(comment.body).trim() === textOf(body).trim();
  await api.write({
    method: 'POST',
    path: `${issuePath(key)}/comment`,
    body: { body },
    recover: async () => (await readComments(api, key)).some(isOurs),
  });
}

export async function readPullRequests(api: JiraApi, key: string): Promise<string[]> {
  const links = await api.read<{ globalId?: string; object: { url: string } }[]>(
    `${issuePath(key)}/remotelink`,
  );
  return links.filter(({ globalId }) => globalId?.startsWith(PULL_REQUEST)).map(({ object }) => object.url);
}

export async function addPullRequest(
  api: JiraApi,
  key: string,
  { label, url, title }: LabelledPullRequest,
): Promise<void> {
  const isLinked = async (): Promise<boolean> => (await readPullRequests(api, key)).includes(url);
  if (await isLinked()) return;
  await api.write({
    method: 'POST',
    path: `${issuePath(key)}/remotelink`,
    body: {
      // With it, two clones that link at once make one link. An address could pass its 255 characters.
      globalId: PULL_REQUEST + createHash('sha256').update(url).digest('hex'),
      relationship: 'Pull requests',
      object: { url, title: `${label} ${title}`.slice(0, LONGEST_TITLE).replace(/\p{Cs}$/u, '') },
    },
    recover: isLinked,
  });
}
