import { describeObstacle, type Draft } from '../../engine/graph/draft.js';
import type { PullRequest } from '../../forge/forge.js';
import type { CommitSummary } from '../../git/commit.js';
import { movedOnRemote } from '../remote/foreign-commits.js';
import { RemoteVersions, type Update } from './remote-versions.js';

export interface RemoteUpdates {
  /** Branches that now match the remote. */
  updated: { branch: string; before: string; after: string }[];
  /** Branches that changed on both sides, with the commits that only the remote has. */
  diverged: { branch: string; commits: CommitSummary[]; hasMerges: boolean }[];
}

/** Takes the remote's version of each branch that has changed there and not here. */
export async function takeRemoteUpdates(
  draft: Draft,
  remote: string,
  remoteHeads: Map<string, string>,
  pullRequests: Map<string, PullRequest>,
): Promise<RemoteUpdates> {
  const result: RemoteUpdates = { updated: [], diverged: [] };
  // What was pushed to a branch after its PR merged is no version of that PR.
  const unmerged = new Map([...remoteHeads].filter(([name]) => pullRequests.get(name)?.state !== 'merged'));
  for (const [branch, oid] of unmerged) {
    if (draft.isTracked(branch) && oid === draft.head(branch)) draft.updateMeta(branch, { pushed: oid });
  }
  const moved = new Map(movedOnRemote(draft, unmerged));
  const branches = draft.ordered(moved.keys());
  if (branches.length === 0) return result;

  const versions = await RemoteVersions.load(draft, branches, { remote, remoteHeads, pullRequests });
  const updates = new Map<string, Update>();
  // The remote's version of a child may build on commits that its parent does not get yet.
  const waiting = new Set<string>();
  for (const branch of branches) {
    if (draft.ancestorsOf(branch).some((ancestor) => waiting.has(ancestor))) continue;
    const theirs = moved.get(branch) as string;
    const comparison = await versions.compare(branch, theirs);
    if (comparison.kind === 'included') draft.updateMeta(branch, { pushed: theirs });
    if (comparison.kind === 'diverged') {
      result.diverged.push({ branch, commits: comparison.commits, hasMerges: comparison.hasMerges });
      waiting.add(branch);
    }
    if (comparison.kind !== 'update') continue;
    if (await canMove(draft, branch, remote)) updates.set(branch, comparison);
    else waiting.add(branch);
  }

  // While the old tips are in place, note which children stand on them.
  for (const child of [...updates.keys()].flatMap((branch) => draft.childrenOf(branch))) {
    const { needsRestack, base } = versions.positions.of(child);
    if (!needsRestack) draft.updateMeta(child, { base });
  }
  for (const [branch, update] of updates) {
    result.updated.push({ branch, before: draft.head(branch), after: update.head });
    applyUpdate(draft, branch, update, remote);
  }
  return result;
}

async function canMove(draft: Draft, branch: string, remote: string): Promise<boolean> {
  const obstacle = await draft.obstacleTo(branch);
  if (!obstacle) return true;
  const { reporter } = draft.project.host;
  reporter.warn(`${describeObstacle(branch, obstacle)}, so it was not updated from ${remote}.`);
  return false;
}

function applyUpdate(draft: Draft, branch: string, { head, base }: Update, remote: string): void {
  takeRemoteVersion(draft, branch, head, remote);
  draft.updateMeta(branch, { pushed: head, base });
}

/** Whatever the remote's version lacks of the local one is named. */
export function takeRemoteVersion(draft: Draft, branch: string, head: string, remote: string): void {
  draft.objects.ledger.release({
    branch,
    tips: [draft.head(branch)],
    describe: (commits) =>
      `${branch} was rewritten on ${remote}, and no longer has ${commits}. \`st undo\` brings back your version.`,
  });
  draft.setHead(branch, head);
}
