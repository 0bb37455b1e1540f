import type { RefUpdate } from '../../common/git/push-log.js';
import { HEADS } from '../../common/git/refs.js';
import type { Hub } from '../state/hub.js';
import { snapshot, type Pull } from '../state/pull.js';
import type { Repository } from '../state/repository.js';
import { dismissAfterPush } from './approvals.js';
import { closeIssuesOfCommits } from './closing.js';
import { announce, close, followBase, followHead, markMerged, retarget } from './lifecycle.js';

/** Clients push straight to the bare repositories, so the server looks before it does anything else. */
export function noticePushes(hub: Hub): Promise<unknown> {
  hub.actingAs(hub.settings.gitToken ?? hub.latestToken, () => {
    for (const repo of hub.repositories) {
      for (const updates of repo.refs.changes()) react(repo, updates);
    }
  });
  return hub.publish();
}

/** Moves or deletes a ref on the server, with all that a push would set off. False if git refuses. */
export function updateRef(repo: Repository, ref: string, sha: string | null): boolean {
  const update = repo.refs.move(ref, sha);
  if (update) react(repo, [update]);
  return update !== null;
}

/** The button on a merged PR, and `delete_branch_on_merge`. Only these spare the PRs built on the branch. */
export function deleteMergedHead(merged: Pull) {
  const tip = merged.repo.refs.branch(merged.base);
  if (tip && merged.headRepo === merged.repo) {
    const children = merged.repo.openPulls().filter((pull) => pull.base === merged.head);
    for (const child of children) retarget(child, merged.base, tip, { automatic: true });
  }
  updateRef(merged.headRepo, HEADS + merged.head, null);
}

export function deleteFork(fork: Repository) {
  fork.deleted = true;
  fork.hub.repositories.splice(fork.hub.repositories.indexOf(fork), 1);
  fork.close();
  for (const pull of openPulls(fork.hub)) if (pull.headRepo === fork) close(pull);
}

export function react(repo: Repository, updates: RefUpdate[]) {
  const branchUpdates = updates.filter(({ ref }) => ref.startsWith(HEADS));
  if (branchUpdates.length === 0) return;
  for (const pull of openPulls(repo.hub)) followBranches(pull);
  for (const update of branchUpdates) closeIssuesOfCommits(repo, update);
  for (const { ref, before, after } of branchUpdates) {
    if (!after) continue;
    const branch = ref.slice(HEADS.length);
    const pull = openPulls(repo.hub).find((each) => each.headRepo === repo && each.head === branch);
    repo.hub.pushes.emit({
      repo: repo.fullName,
      branch,
      before,
      sha: after,
      pull: pull ? snapshot(pull) : null,
      startsWorkflows: !repo.hub.isActions,
    });
  }
}

const openPulls = (hub: Hub) => hub.repositories.flatMap((repo) => repo.openPulls());

function followBranches(pull: Pull) {
  const { repo, baseTip: oldBase, headSha: oldHead } = pull;
  const base = repo.refs.branch(pull.base);
  const head = pull.headRepo.refs.branch(pull.head);
  if (base === oldBase && head === oldHead) return;
  if (!base) return close(pull);

  const headSha = head ?? oldHead;
  repo.borrow(pull.headRepo, headSha);
  if (!repo.commits.related(base, headSha)) return close(pull);
  if (headSha !== oldHead) followHead(pull, headSha, base);

  if (repo.commits.contains(base, headSha)) {
    // Keeping the old base keeps the PR's list of commits.
    pull.baseTip = oldBase;
    if (repo.commits.contains(oldBase, headSha)) close(pull);
    else markMerged(pull, commitThatBrought(repo, headSha, base));
  } else if (!head) {
    close(pull);
  } else if (head === oldHead) {
    followBase(pull, base);
    dismissAfterPush(pull, { base: oldBase, head: oldHead });
  } else {
    dismissAfterPush(pull, { base: oldBase, head: oldHead });
    pull.staleConflict.start(repo.hub.settings.staleConflictReads);
    pull.headLag.start(repo.hub.settings.headLagReads);
    if (repo.hub.settings.headLagReads === 0) pull.shownHeadSha = head;
    announce(pull, 'synchronize');
  }
}

/** The oldest commit on the base's first-parent line that contains the head. */
function commitThatBrought({ commits }: Repository, head: string, baseTip: string): string {
  let commit = commits.get(baseTip);
  while (commit.parents[0] && commits.contains(commit.parents[0], head)) {
    commit = commits.get(commit.parents[0]);
  }
  return commit.sha;
}
