import { StitchError } from '../../core/errors.js';
import { sleep } from '../../core/sleep.js';
import { readFinishedReceipts } from '../../engine/transaction/receipt-store.js';
import type { MergeOutcome, PullRequest, SquashedCommit } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import { authorOf, messageText } from '../../git/commit.js';
import { readLog } from '../../git/log.js';
import type { Repository } from '../../git/repository.js';
import { effectsOf } from '../../workflows/effects/effect.js';
import { merging } from '../../workflows/effects/kinds/pr-merge-requested.js';
import { prMerged } from '../../workflows/effects/kinds/pr-merged.js';
import { push } from '../../workflows/effects/kinds/push.js';
import { perform, witness } from '../../workflows/effects/perform.js';
import type { RemoteBranches } from '../../workflows/pull-stack/remote-branches.js';
import { followQueue, joinQueue, waitAfterRefusal } from './queue.js';
import type { Blocker } from './readiness.js';
import { restackOnRemote } from '../../workflows/pull-stack/remote-restack.js';
import { keepWorkOfMerges } from './rebase-method.js';
import type { MergeRun, Tip } from './run.js';
import { readStatus } from './status.js';
import { watch, type Readiness } from './watch.js';

export interface Blocked {
  is: 'blocked';
  pullRequest: PullRequest;
  blockers: Blocker[];
  timedOut: boolean;
}

export type Landing =
  | { is: 'landed' }
  /** Someone else changed the stack, so it must be read again. */
  | { is: 'changed' }
  | Blocked
  /** A restack failed: of this PR, or of one above all that were to land. */
  | { is: 'stuck'; pullRequest: PullRequest | null; error: StitchError };

const MOST_ATTEMPTS = 5;

/**
 * Waits for a PR, and merges it pinned to the commit that was judged ready. `mayMerge` is given for a PR
 * that carries others: it has the last word, and such a PR is never restacked alone.
 */
export async function landOne(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
  mayMerge?: () => Promise<boolean>,
): Promise<Landing> {
  const { waitLimits, operation, result } = run;
  const error = await keepWorkOfMerges(run, branches, pullRequest, mayMerge !== undefined);
  if (error) return { is: 'stuck', pullRequest, error };
  for (let attempt = 1; ; attempt++) {
    const head = branches.headOf(pullRequest);
    const verdict = await awaitVerdict(run, branches, pullRequest);
    if (verdict.is === 'changed') return verdict;
    if (verdict.is === 'blocked') return { ...verdict, pullRequest };
    if (verdict.is === 'merged') return finish(run, branches, pullRequest, verdict.pullRequest);

    let refusal = `it is behind ${result.trunk}, which requires it to be up to date`;
    if (verdict.is === 'behind') {
      run.wasBehind = true;
      if (mayMerge) return { is: 'changed' };
      await branches.refreshTrunk();
      const [error] = await restackOnRemote(run, branches, [pullRequest], { ontoLatestTrunk: true });
      if (error) return { is: 'stuck', pullRequest, error };
      if (branches.headOf(pullRequest) !== head && Date.now() < waitLimits.deadline) continue;
    } else {
      if (verdict.is === 'ready' && mayMerge && !(await mayMerge())) return { is: 'changed' };
      const outcome =
        verdict.is === 'queued' ? 'queued' : await requestMerge(run, branches, verdict.pullRequest);
      if (outcome === 'queued') {
        const end = await followQueue(run, pullRequest);
        return end.is === 'merged'
          ? finish(run, branches, pullRequest, end.pullRequest)
          : { ...end, pullRequest };
      }
      if (outcome.merged)
        return finish(run, branches, pullRequest, { headSha: head, mergeCommit: outcome.commit });
      refusal = `${run.forge.kind.name} refused: ${outcome.message}`;
      const waitsOn =
        run.rules.hasQueue && outcome.reason === 'rejected' && waitAfterRefusal(verdict.pullRequest);
      if (waitsOn) {
        const blocked = await waitForRule(run, pullRequest, { waitsOn, reason: refusal });
        if (blocked) return blocked;
        attempt = 0;
        continue;
      }
    }
    if (attempt >= MOST_ATTEMPTS && (await readStatus(run, pullRequest)).state !== 'merged')
      return {
        is: 'blocked',
        pullRequest,
        blockers: [{ waitsOn: 'never', reason: refusal }],
        timedOut: false,
      };
    await sleep(Math.min(waitLimits.intervalMs, 500 * attempt), operation.repo.host.signal);
  }
}

/** Pauses before a queue is asked again. Returns why it may not, by the same limits as a wait for checks. */
async function waitForRule(
  { waitLimits, tips, operation }: MergeRun,
  pullRequest: PullRequest,
  blocker: Blocker,
): Promise<Blocked | null> {
  const { waits, intervalMs, deadline } = waitLimits;
  const isOwnDoing = blocker.waitsOn === 'checks' && Boolean(tips.get(pullRequest.number)?.formerChecks);
  const mayWait = waits === 'ready' || (waits === 'own' && isOwnDoing);
  const timeLeft = deadline - Date.now();
  if (!mayWait || timeLeft <= 0)
    return { is: 'blocked', pullRequest, blockers: [blocker], timedOut: mayWait };
  const { reporter, signal } = operation.repo.host;
  reporter.progress(`${prLabel(pullRequest)} is waiting: ${blocker.reason}`);
  await sleep(Math.min(intervalMs, timeLeft), signal);
  return null;
}

/** Polls a PR at the commit that its branch is known to hold. */
export async function awaitVerdict(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<Readiness> {
  await run.order.keep();
  const tip = await expectedTip(run, pullRequest, branches.headOf(pullRequest));
  const context = {
    run,
    remoteHead: () => branches.peek(pullRequest),
    cannotConflict: () => holdsAllOfTrunk(run, branches, pullRequest),
  };
  const verdict = await watch(context, pullRequest, tip);
  if (verdict.is === 'ready') warnIfUnchecked(run, verdict.pullRequest, tip);
  return verdict;
}

/** Trees are compared, since the merge commit of the PR beneath moves trunk without changing what this one holds. */
async function holdsAllOfTrunk(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<boolean> {
  if (pullRequest.base !== run.result.trunk) return false;
  await branches.refreshTrunk();
  const fork = branches.forkPointOf(pullRequest);
  if (fork === null) return false;
  const { store } = run.operation.objects;
  return (await store.commit(fork)).tree === (await store.commit(branches.trunkTip)).tree;
}

async function requestMerge(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<MergeOutcome | 'queued'> {
  const { number, head: branch } = pullRequest;
  const commits = await commitsToList(run, branches, pullRequest);
  const answer = await perform(
    run,
    merging(() => sendMerge(run, pullRequest, commits)),
    { number, branch },
  );
  if (!answer) throw new Error('A dry run stops before the first merge.');
  return answer;
}

/** Undefined leaves the list in a squash's message to the forge. */
async function commitsToList(
  { operation, native, result }: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<SquashedCommit[] | undefined> {
  // The forge squashes each layer of its own stack apart, so no one list fits.
  const isSeveral = native.has(pullRequest.number) && pullRequest.base !== result.trunk;
  const oids = result.method === 'squash' && !isSeveral && branches.squashedCommitsOf(pullRequest);
  if (!oids) return undefined;
  const commits = await operation.objects.store.commits(oids);
  return commits.map((commit) => ({ message: messageText(commit), authorEmail: authorOf(commit).email }));
}

async function sendMerge(
  run: MergeRun,
  pullRequest: PullRequest,
  commits?: SquashedCommit[],
): Promise<MergeOutcome | 'queued'> {
  const { forge, native, rules, result } = run;
  const { number, headSha: sha } = pullRequest;
  run.operation.repo.host.reporter.progress(`Merging ${forge.kind.label(number)}`);
  const request = { sha, method: result.method, bypass: run.input.admin, commits };
  const byStackRoute = native.has(number)
    ? await forge.nativeStacks?.merge(number, rules.hasQueue ? { sha, method: null } : request)
    : null;
  if (byStackRoute) return byStackRoute;
  // The forge would title the squash of a single commit from that commit, which does not name the ticket.
  const keepsTitle = result.method === 'squash' && readMarker(pullRequest.body)?.ticket;
  const title = keepsTitle ? `${pullRequest.title} (${forge.kind.label(number)})` : undefined;
  return rules.hasQueue ? joinQueue(run, pullRequest, sha) : forge.merge(number, { ...request, title });
}

async function expectedTip(
  { tips, operation }: MergeRun,
  { number }: PullRequest,
  head: string,
): Promise<Tip> {
  const known = tips.get(number);
  if (known?.head === head) return known;
  const tip = { head, pushedAt: await estimatePushTime(operation.repo, head), formerChecks: null };
  tips.set(number, tip);
  return tip;
}

/** The forge does not say when a commit was pushed. It was after it was made, and after we began to push it. */
async function estimatePushTime(repo: Repository, commit: string): Promise<number> {
  const [made] = await readLog(repo.git, ['-1', commit]);
  const pushed = readFinishedReceipts(repo).find(({ effects }) =>
    effectsOf(push, effects).some(({ after }) => after === commit),
  );
  return Math.min(Date.now(), Math.max(made?.committedAt ?? 0, pushed ? Date.parse(pushed.startedAt) : 0));
}

function warnIfUnchecked(
  { operation, forge }: MergeRun,
  { number, status }: PullRequest,
  { formerChecks }: Tip,
): void {
  if (!formerChecks?.length || status?.checks.length !== 0) return;
  operation.repo.host.reporter.warn(
    `No check ran on ${forge.kind.label(number)} after its restack. It had passed before, and none is required.`,
  );
}

async function finish(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
  { headSha, mergeCommit }: Pick<PullRequest, 'headSha' | 'mergeCommit'>,
): Promise<Landing> {
  Object.assign(pullRequest, { state: 'merged', headSha, mergeCommit });
  recordMerge(run, pullRequest);
  await waitForTrunk(run, branches, pullRequest);
  return { is: 'landed' };
}

/** `carrier` is the PR above that it landed with. */
export function recordMerge(
  { operation, forge, result }: MergeRun,
  { number, head: branch, mergeCommit }: PullRequest,
  carrier?: PullRequest,
): void {
  const position = result.merged.findIndex((entry) => entry.number === carrier?.number);
  result.merged.splice(position === -1 ? Infinity : position, 0, { branch, number, commit: mergeCommit });
  operation.repo.host.reporter.note(
    `Merged ${forge.kind.label(number)} (${branch})${carrier ? ` with ${prLabel(carrier)}` : ''}`,
  );
  witness(operation, prMerged, { number, branch });
}

/** "Merged" does not prove that the work reached trunk, and a fetch can lag the merge. */
async function waitForTrunk(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
): Promise<void> {
  const commit = pullRequest.mergeCommit ?? pullRequest.headSha;
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    await branches.refreshTrunk([commit]);
    if (branches.isOnTrunk(commit)) return;
    await sleep(Math.min(run.waitLimits.intervalMs, 1000), run.operation.repo.host.signal);
  }
  throw new StitchError(
    'forge',
    `${run.forge.kind.name} says that ${prLabel(pullRequest)} is merged, but its commit is not on ${run.result.trunk}.`,
    {
      hints: [`look at ${pullRequest.url}, then run the command again`],
    },
  );
}
