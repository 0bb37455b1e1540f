import type { CommitSummary } from '../../git/commit.js';
import type { LoggedCommit } from '../../git/log.js';

export interface CommitView extends CommitSummary {
  author: string;
  /** ISO 8601, in UTC. */
  date: string;
}

/** A commit can hold a time that is no date. */
export function commitDate(milliseconds: number): string {
  return new Date(milliseconds).toJSON() ?? new Date(0).toJSON();
}

export function commitView({ oid, subject, author, authoredAt }: LoggedCommit): CommitView {
  return { oid, subject, author, date: commitDate(authoredAt) };
}
