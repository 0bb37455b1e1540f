// A forge that lands a PR by rebasing skips its merge commits, as a queue may.
import { StitchError } from '../../core/errors.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import { mergesWithWork } from '../../engine/replay/merge-copies.js';
import { openObjects } from '../../engine/replay/objects.js';
import { replay } from '../../engine/replay/replay.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { listCommits, summarize } from '../../git/commit.js';
import { wouldConflict } from '../../git/merge-tree.js';
import type { Repository } from '../../git/repository.js';
import type { RemoteBranches } from '../../workflows/pull-stack/remote-branches.js';
import { restackOnRemote } from '../../workflows/pull-stack/remote-restack.js';
import type { MergeRun } from './run.js';

/** Makes a commit of what the PR's merges added, or says why it cannot land that way. */
export async function keepWorkOfMerges(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
  carriesOthers: boolean,
): Promise<StitchError | undefined> {
  const { operation, rules, result } = run;
  if (result.method !== 'rebase' && !rules.hasQueue) return undefined;
  const mayRewrite = operation.project.settings.restack.strategy === 'rebase';
  const merges = await mergesWithWork(operation.objects.store, branches.unlandedCommitsOf(pullRequest));
  if (merges.length > 0 && mayRewrite && !carriesOthers && !pullRequest.fromFork) {
    const options = { ontoLatestTrunk: true, straighten: true };
    return (await restackOnRemote(run, branches, [pullRequest], options))[0];
  }
  if (rules.hasQueue) return undefined;
  if (merges.length > 0)
    return refusal(pullRequest, `would leave out what ${listCommits(merges.map(summarize))} added`);
  if (mayRewrite || (await survivesRebase(run, branches, pullRequest))) return undefined;
  return refusal(pullRequest, `would apply commits again that are on ${result.trunk} in another form`);
}

/**
 * Whether, with the merge strategy, the PR can land only without a restack. A rebase skips the commits of a parent
 * that trunk has copies of, but only until trunk is merged in.
 */
export async function rebasesAsItIs(
  { operation, result }: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<boolean> {
  if (result.method !== 'rebase' || operation.project.settings.restack.strategy !== 'merge') return false;
  if (branches.boundaryOf(pullRequest) === null || branches.standsOnTrunk(pullRequest)) return false;
  const { history, base } = branches.workOf(pullRequest);
  const [trunk, head] = [branches.trunkTip, branches.headOf(pullRequest)];
  const picks = history.pickOrder(history.between([trunk], base));
  if ((await treeAfterPicks(operation.repo, picks, trunk)) !== null) return false;
  const inherited = picks.toReversed();
  const uncopied = await withoutCopyIn(operation.objects.store, inherited, history.between([head], trunk));
  return uncopied.length === 0 && !(await wouldConflict(operation.repo.git, trunk, head));
}

/** The merge strategy leaves a landed parent's commits in the PR, and a rebase picks those too. */
async function survivesRebase(
  { operation }: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<boolean> {
  const { history } = branches.workOf(pullRequest);
  const commits = branches.unlandedCommitsOf(pullRequest);
  const fork = branches.forkPointOf(pullRequest);
  if (fork === null || !history.hasMerges(commits)) return true;
  const { tree } = await operation.objects.store.commit(branches.headOf(pullRequest));
  return (await treeAfterPicks(operation.repo, history.pickOrder(commits), fork)) === tree;
}

/** Null if one conflicts. */
async function treeAfterPicks(repo: Repository, picks: string[], onto: string): Promise<string | null> {
  const trial = openObjects(repo, true);
  try {
    const { tip, conflict } = await replay(trial, picks, onto);
    return conflict ? null : (await trial.store.commit(tip)).tree;
  } finally {
    trial.store.close();
  }
}

function refusal(pullRequest: PullRequest, harm: string): StitchError {
  return new StitchError('refused', `Rebasing ${prLabel(pullRequest)} ${harm}.`, {
    hints: ['land it with `--method squash` or `--method merge`'],
    details: { number: pullRequest.number },
  });
}
