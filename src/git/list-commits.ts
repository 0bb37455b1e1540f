import { listOf, shortId } from '../core/text.js';
import type { CommitSummary } from './commit.js';

export function listCommits(commits: CommitSummary[], most?: number): string {
  return listOf(
    commits.map(({ oid, subject }) => `${shortId(oid)} ${subject}`),
    most,
  );
}
