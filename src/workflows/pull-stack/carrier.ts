import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
import type { PullRequestPool } from './pool.js';

/** A PR that landed inside another is closed with this label, and a comment that begins with this mark. */
export const CARRIED_LABEL = 'merged-by-stitch';
export const COMMENT_MARK = '<!-- stitch:landed {"version":1} -->';

/** The merged PR that a closed one landed inside, if both say so. */
export async function findCarrier(
  forge: Forge,
  pool: PullRequestPool,
  { number, labels }: PullRequest,
): Promise<PullRequest | undefined> {
  if (!labels.includes(CARRIED_LABEL)) return undefined;
  const [closed] = await forge.pullRequests({ numbers: [number], comments: true });
  const named = (closed?.comments ?? []).flatMap(({ body }) =>
    body.startsWith(COMMENT_MARK) ? (/ part of \D(\d+)/.exec(body)?.[1] ?? []) : [],
  );
  const carriers = await pool.load({ numbers: named.map(Number) });
  return carriers.find(
    ({ state, body }) => state === 'merged' && readMarker(body)?.carries?.includes(number),
  );
}
