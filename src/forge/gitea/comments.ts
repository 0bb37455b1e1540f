// Comments on a PR or an issue, which share their numbers and routes.
import { sameText } from '../api/compare.js';
import type { RepoApi } from './client.js';
import type { RestComment } from './shapes.js';

/** Oldest first. They come all at once. */
export function readComments(api: RepoApi, number: number): Promise<RestComment[]> {
  return api.read(`read the comments of #${number}`, `/issues/${number}/comments`);
}

/** The first `earlier` comments were there before, so none of them is this one, whatever it says. */
export function postComment(api: RepoApi, number: number, body: string, earlier = 0): Promise<RestComment> {
  const path = `/issues/${number}/comments`;
  return api.client.confirmed(
    () =>
      api.send<RestComment>(`comment on #${number}`, {
        method: 'POST',
        path,
        body: { body },
        kind: 'comment',
      }),
    async () => {
      const [comments, viewer] = await Promise.all([readComments(api, number), api.client.viewer()]);
      const isThis = (comment: RestComment): boolean =>
        comment.user?.login === viewer && sameText(comment.body, body);
      return comments.slice(earlier).findLast(isThis) ?? null;
    },
  );
}
