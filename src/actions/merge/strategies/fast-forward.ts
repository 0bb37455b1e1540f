import { StitchError } from '../../../core/errors.js';
import type { PullRequest } from '../../../forge/forge.js';
import { prLabel } from '../../../forge/registry.js';
import { subjectOf, type Commit, type CommitContent } from '../../../git/commit.js';
import { joinedWording } from '../../../git/joint-message.js';
import { PushError } from '../../../git/remote.js';
import { describeCommits } from '../../../workflows/publishing/description.js';
import { isSquashOf } from '../../../workflows/pull-stack/boundaries.js';
import type { RestackedPull } from '../../../workflows/pull-stack/remote-branches.js';
import { untilShown } from '../catch-up.js';
import { awaitVerdict, recordMerge, type Landing } from '../land-one.js';
import { lineUp } from '../../../workflows/pull-stack/remote-restack.js';
import { Batch } from './batch.js';
import { closeCarried } from './carried.js';
import type { StackInProgress, Strategy } from './strategy.js';
import { releaseAll } from './together.js';

/** Makes one squash commit for each PR, lets CI run on the last, then moves trunk to it. */
export const fastForward: Strategy = async (progress, waiting) => {
  const { run, stack, spent } = progress;
  const batch = await Batch.gather(progress, waiting);
  if (!(batch instanceof Batch)) return batch;
  await stack.branches.refreshTrunk();
  const start = stack.branches.trunkTip;
  const squashes = await squashEach(progress, batch);
  if (squashes instanceof StitchError) return { is: 'stuck', pullRequest: batch.top, error: squashes };

  const landing = await batch.attempt(async (): Promise<Landing> => {
    await batch.stage(squashes.slice(-1));
    await spent.delete();
    const verdict = await awaitVerdict(run, stack.branches, batch.top);
    if (verdict.is === 'blocked') return { ...verdict, pullRequest: batch.top };
    await stack.branches.refreshTrunk();
    if (verdict.is !== 'ready' || stack.branches.trunkTip !== start || !(await batch.isLowerUnchanged()))
      return { is: 'changed' };

    // The forge shows a PR as merged once trunk holds the head that it knows.
    await batch.stage(squashes.slice(0, -1));
    await untilShown(run, batch.lower, ({ headSha }) => squashes.some(({ head }) => head === headSha));
    await advanceTrunk(progress, start, stack.branches.headOf(batch.top));
    for (const { pullRequest, head } of squashes)
      Object.assign(pullRequest, { headSha: head, mergeCommit: head });
    batch.top.state = 'merged';
    recordMerge(run, batch.top);
    return { is: 'landed' };
  });
  if (landing.is !== 'landed') return landing;
  await stack.branches.refreshTrunk();
  await untilShown(run, [batch.top], ({ state }) => state !== 'open');
  await closeCarried(progress, batch.top, batch.lower);
  return releaseAll(progress, batch.members);
};

async function advanceTrunk({ run }: StackInProgress, before: string, after: string): Promise<void> {
  const { trunk } = run.result;
  try {
    await run.publisher.push([{ branch: trunk, before, after }]);
  } catch (error) {
    if (error instanceof PushError && error.reason === 'rejected')
      error.hints = [`let this token push to ${trunk} past its rules, or use \`--strategy together\``];
    throw error;
  }
}

/** Commits that an earlier run made are used again, so that their CI run still counts. */
async function squashEach(
  { run, stack: { branches } }: StackInProgress,
  { members, top }: Batch,
): Promise<RestackedPull[] | StitchError> {
  const { store, writer, ledger } = run.operation.objects;
  const earlier = await store.commits(branches.unlandedCommitsOf(top));
  const moves = await lineUp(run, branches, members, branches.trunkTip);
  if (moves instanceof StitchError) return moves;
  const squashes: RestackedPull[] = [];
  let onto = branches.trunkTip;
  for (const { pullRequest, head: replayed, boundary } of moves) {
    const { tree } = await store.commit(replayed);
    const same = earlier.find(
      (commit) => commit.tree === tree && commit.parents[0] === onto && isSquashOf(commit, pullRequest),
    );
    const { history, range } = branches.workOf(pullRequest);
    const own = await store.commits(history.authored(range));
    const head = same?.oid ?? (await writer.write({ ...wordingOf(pullRequest, own), tree, parents: [onto] }));
    for (let oid = replayed; oid !== boundary; oid = (await store.commit(oid)).parents[0] ?? boundary)
      ledger.carry(oid, head);
    squashes.push({ pullRequest, head, boundary: onto });
    onto = head;
  }
  return squashes;
}

function wordingOf(pullRequest: PullRequest, commits: Commit[]): Omit<CommitContent, 'tree' | 'parents'> {
  const { title, head } = pullRequest;
  const first = commits[0] as Commit;
  if (commits.length === 1 && isSquashOf(first, pullRequest)) return first;
  const subject = `${title.replace(/\s+/g, ' ').trim() || subjectOf(first)} (${prLabel(pullRequest)})`;
  return joinedWording(commits, (bare) => [subject, describeCommits(head, bare).body]);
}
