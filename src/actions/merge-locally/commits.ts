import type { Draft } from '../../engine/graph/draft.js';
import type { MergeMethod } from '../../forge/forge.js';
import { DEFAULT_KIND } from '../../forge/registry.js';
import type { Commit } from '../../git/commit.js';
import { joinedWording } from '../../git/joint-message.js';
import { describeCommits, titleWithTicket } from '../../workflows/publishing/description.js';

export interface BranchToLand {
  branch: string;
  /** Its own, oldest first. */
  commits: Commit[];
  /** Trunk so far, which holds the same files as the branch's parent. */
  onto: string;
}

/** The commit that trunk is at once the branch has landed. */
export async function writeLandingCommit(
  draft: Draft,
  { branch, commits, onto }: BranchToLand,
  method: MergeMethod,
): Promise<string> {
  const { store, writer } = draft.objects;
  const { oid: head, tree } = await store.commit(draft.head(branch));
  const [first] = commits;
  if (method === 'rebase') return head;
  if (!first) return onto;
  const { title } = describeCommits(branch, commits);
  const subject = titleWithTicket(DEFAULT_KIND, title, draft.meta(branch).ticket);
  if (method === 'merge') {
    const message = Buffer.from(`Merge branch '${branch}'\n\n${subject}\n`);
    const author = await writer.committer();
    return writer.writeNew({ tree, parents: [onto, head], author, extraHeaders: [], message }, 'merge');
  }
  if (commits.length === 1 && subject === title) return writer.write({ ...first, tree, parents: [onto] });
  const wording = joinedWording(commits, (bare) => [subject, describeCommits(branch, bare).body]);
  return writer.writeNew({ ...wording, tree, parents: [onto] }, 'squash');
}
