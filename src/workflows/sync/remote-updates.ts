import { describeObstacle, type Draft } from '../../engine/graph/draft.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import type { Conflict } from '../../engine/restack/plan.js';
import type { PullRequest } from '../../forge/forge.js';
import type { CommitSummary } from '../../git/commit.js';
import type { History } from '../../git/history.js';
import { movedOnRemote } from '../remote/foreign-commits.js';
import type { Reshaping } from '../shape/take-shape.js';
import { joinSides, type Sides } from './join.js';
import { RemoteVersions, type Diverged } from './remote-versions.js';

export interface RemoteUpdates {
  /** Branches that now match the remote. */
  updated: { branch: string; before: string; after: string }[];
  /** Branches that changed on both sides, and now have the work of both. */
  joined: { branch: string; before: string; after: string }[];
  /** Branches whose two versions conflict in `files`, with the commits that only the remote has. */
  diverged: { branch: string; commits: CommitSummary[]; hasMerges: boolean; files: string[] }[];
}

interface Sources {
  remote: string;
  remoteHeads: Map<string, string>;
  pullRequests: Map<string, PullRequest>;
  reshaping: Reshaping;
}

/** Takes in what has changed on the remote. `conflicts` are the joins that a git rebase could take over. */
export async function takeRemoteUpdates(
  draft: Draft,
  sources: Sources,
): Promise<RemoteUpdates & { conflicts: Conflict[] }> {
  const { remote, remoteHeads, pullRequests, reshaping } = sources;
  const result: RemoteUpdates & { conflicts: Conflict[] } = {
    updated: [],
    joined: [],
    diverged: [],
    conflicts: [],
  };
  // What was pushed to a branch after its PR merged is no version of that PR.
  const unmerged = new Map([...remoteHeads].filter(([name]) => pullRequests.get(name)?.state !== 'merged'));
  for (const [branch, oid] of unmerged) {
    if (draft.isTracked(branch) && oid === draft.head(branch)) draft.updateMeta(branch, { pushed: oid });
  }
  const moved = new Map(movedOnRemote(draft, unmerged));
  for (const [branch, oid] of unmerged)
    if (reshaping.movedBy.get(branch) === 'theirs') moved.set(branch, oid);
  const branches = draft.ordered(moved.keys()).filter((branch) => !reshaping.held.has(branch));
  if (branches.length === 0) return result;

  // Everything is compared while the old tips and records are in place.
  const versions = await RemoteVersions.load(draft, branches, sources);
  const news = [];
  for (const branch of branches) {
    const theirs = moved.get(branch) as string;
    const comparison = await versions.compare(branch, theirs);
    const sides = comparison.kind === 'diverged' ? await versions.sidesOf(branch, theirs) : null;
    const children = draft.childrenOf(branch).map((child) => ({ child, ...versions.positions.of(child) }));
    news.push({ branch, theirs, comparison, sides, children });
  }

  // The remote's version of a child may build on commits that its parent does not get yet.
  const waiting = new Set<string>();
  for (const { branch, theirs, comparison, sides, children } of news) {
    if (draft.ancestorsOf(branch).some((ancestor) => waiting.has(ancestor))) continue;
    if (comparison.kind === 'included') draft.updateMeta(branch, { pushed: theirs });
    if (comparison.kind === 'included' || comparison.kind === 'no-news') continue;
    const before = draft.head(branch);
    const staysPut = comparison.kind === 'update' && comparison.head === before;
    if (!staysPut && !(await canMove(draft, branch, remote))) {
      waiting.add(branch);
      continue;
    }
    const outcome = comparison.kind === 'update' ? comparison : await joinSides(draft, sides as Sides);
    if (outcome.kind === 'conflict') {
      const { commits, hasMerges } = comparison as Diverged;
      // With no commit of its own the remote was at most restacked, and ours stands for it.
      if (commits.length === 0 && draft.project.settings.restack.strategy === 'rebase') continue;
      result.diverged.push({ branch, commits, hasMerges, files: outcome.files });
      if (outcome.stop) result.conflicts.push(outcome.stop);
      waiting.add(branch);
      continue;
    }
    const { head: after, base } = outcome;
    for (const { child, needsRestack, base } of children)
      if (!needsRestack) draft.updateMeta(child, { base });
    if (after !== before) {
      (after === theirs ? result.updated : result.joined).push({ branch, before, after });
      takeRemoteVersion(draft, branch, after, remote);
    }
    const isPinned = reshaping.unsettled.has(branch) && base !== draft.head(draft.parentOf(branch));
    draft.updateMeta(branch, { pushed: theirs, base, pinned: isPinned ? after : null });
  }
  // What follows reads the new commits through git.
  await draft.objects.store.flush();
  const replaced = [...result.updated, ...result.joined].filter(({ branch }) =>
    reshaping.unsettled.has(branch),
  );
  await carryAcrossBranches(draft, versions.positions.history, replaced, [...moved.values()]);
  return result;
}

/** After a change of shape, a commit that has left one branch may be on another, and is then no loss. */
async function carryAcrossBranches(
  draft: Draft,
  history: History,
  replaced: RemoteUpdates['updated'],
  remoteTips: string[],
): Promise<void> {
  if (replaced.length === 0) return;
  const { store, ledger } = draft.objects;
  const commitsOf = (tip: string): string[] => history.between(draft.trunkTips(), tip);
  const theirs = [...new Set(remoteTips.filter((tip) => history.exists(tip)).flatMap(commitsOf))];
  for (const { before, after } of replaced) {
    const lacking = new Set((await withoutCopyIn(store, commitsOf(before), theirs)).map(({ oid }) => oid));
    for (const oid of commitsOf(before)) if (!lacking.has(oid)) ledger.carry(oid, after);
  }
}

async function canMove(draft: Draft, branch: string, remote: string): Promise<boolean> {
  const obstacle = await draft.obstacleTo(branch);
  if (!obstacle) return true;
  const { reporter } = draft.project.host;
  reporter.warn(`${describeObstacle(branch, obstacle)}, so it was not updated from ${remote}.`);
  return false;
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
