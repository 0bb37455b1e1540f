import { NeedsConsentError, StitchError } from '../../core/errors.js';
import { listOf, plural, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { unlistedTrunkError } from '../../engine/graph/shared-branch.js';
import { pushRemoteOf } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
import { kindAt, prLabel } from '../../forge/registry.js';
import { listCommits, type CommitSummary } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { isProtected, NOTHING_PUSHED } from '../../workflows/publishing/protected.js';
import { findForge } from '../../workflows/remote/connection.js';
import { fetchStacks } from '../../workflows/remote/fetch-stacks.js';
import { findForeignCommits } from '../../workflows/remote/foreign-commits.js';
import { comesFrom, type Fork } from '../../workflows/remote/fork.js';
import { withMergedElsewhere } from '../../workflows/remote/merged-elsewhere.js';
import { pullRequestsOf, readCandidates } from '../../workflows/remote/pull-requests.js';
import { requireNoTrunkAmong } from '../../workflows/remote/unlisted-trunks.js';
import { adoptLocks } from '../../workflows/shape/locks.js';
import { requireAgreedShape } from '../../workflows/shape/require-agreed.js';
import type { Request } from './input.js';

export interface Survey {
  /** With `--no-pr`, there is one only if it was needed and answered. */
  forge: Forge | null;
  fork: Fork | null;
  remoteHeads: Map<string, string>;
  /** Those of `remoteHeads` that were read from the remote that holds trunk. */
  onBaseRemote: Set<string>;
  /** The open PR of each branch in the stacks concerned. */
  open: Map<string, PullRequest>;
}

/** Learns what the remote holds, and refuses before anything changes if pushing would do harm. */
export async function surveyRemote(
  operation: Operation,
  destination: Pick<Survey, 'forge' | 'fork'>,
  initial: Draft,
  { branches, force, noPr, asksAboutClosed }: Request,
): Promise<Survey> {
  const { project } = operation;
  const remote = pushRemoteOf(project);
  const related = relatedBranches(initial, branches);
  // PRs are read first, so that the fetch brings every merge that they tell of.
  const { fork } = destination;
  const { forge, candidates } = destination.forge
    ? {
        ...destination,
        candidates: await readCandidates(destination.forge, initial, related, { comments: true }),
      }
    : await readKnownPullRequests(initial, branches);
  const foundations = initial
    .foundations()
    .filter((name) => name === initial.defaultTrunk.name || initial.childrenOf(name).length > 0);
  const bases = [...foundations, ...related.filter((name) => isProtected(initial, name))];
  const { heads: remoteHeads, onBaseRemote } = await fetchStacks(initial, { bases, branches: related });
  const stacks = await operation.read();
  const revealed = branches.find((name) => stacks.isTrunk(name));
  if (revealed)
    throw unlistedTrunkError(revealed, `it is on ${remote}, and has a long-lived name`, NOTHING_PUSHED);
  const open = noPr
    ? openPullRequests(stacks, branches, candidates, fork)
    : await matchPullRequests(stacks, { branches, related, asksAboutClosed }, candidates, fork);

  // Only this reading of the stacks changes; the restack stores the locks.
  adoptLocks(stacks, open);
  await requireAgreedShape(stacks, { forge, open, remoteHeads }, { branches, force });

  const inScope = new Set(branches);
  const pushable = [...remoteHeads].filter(
    ([name]) => inScope.has(name) && !isProtected(stacks, name) && !open.get(name)?.queued,
  );
  const proposed = pullRequestsOf(stacks, branches, candidates, fork);
  await requireNoTrunkAmong(stacks, forge, new Map(pushable.filter(([name]) => !proposed.has(name))));
  const mergedHeads = candidates.filter(({ state }) => state === 'merged').map(({ headSha }) => headSha);
  const foreign = await findForeignCommits(stacks, remote, new Map(pushable), mergedHeads);
  if (foreign.size > 0 && !force) throw foreignCommitsError(stacks, foreign, remote);
  const { ledger } = operation.objects;
  for (const head of mergedHeads) ledger.settle(head);
  for (const [branch, tip] of pushable) {
    const name = stacks.remoteNameOf(branch);
    const how = foreign.has(branch) ? '--force overwrites' : 'This replaces';
    const describe = (commits: string): string => `${how} ${name} on ${remote}, dropping ${commits}.`;
    const elsewhere = (): Promise<string[]> => commitsOfOthers(stacks, branch);
    ledger.release({ branch: name, tips: [tip], describe, acceptsAmends: !foreign.has(branch), elsewhere });
  }
  return { forge, fork, remoteHeads, onBaseRemote, open };
}

/** The own commits of every other branch. A backport does not stand for its original, nor the other way round. */
async function commitsOfOthers(stacks: Draft, branch: string): Promise<string[]> {
  const isAlike = (other: string): boolean =>
    stacks.trunkOf(other).name === stacks.trunkOf(branch).name ||
    [branch, other].every((name) => stacks.meta(name).backportOf === undefined);
  const others = stacks.all().filter((name) => name !== branch && !stacks.hasLanded(name) && isAlike(name));
  if (others.length === 0) return [];
  const positions = await Positions.load(stacks, others, { trunk: 'pushed' });
  return others.flatMap((name) => positions.of(name).range);
}

/** Those whose PRs say something about `branches`: the rest of their stacks, and other stacks on their tickets. */
function relatedBranches(stacks: Draft, branches: string[]): string[] {
  const tickets = new Set(branches.flatMap((branch) => stacks.meta(branch).ticket ?? []));
  const sharing = stacks.all().filter((branch) => tickets.has(stacks.meta(branch).ticket ?? ''));
  const beneath = withAncestors(stacks, [...branches, ...sharing]);
  const bottoms = [...beneath].filter((branch) => !stacks.isTracked(stacks.parentOf(branch)));
  return bottoms.flatMap((bottom) => [bottom, ...stacks.descendantsOf(bottom)]);
}

function withAncestors(stacks: Draft, branches: string[]): Set<string> {
  const found = new Set<string>();
  for (let name of branches)
    for (; stacks.isTracked(name) && !found.has(name); name = stacks.parentOf(name)) found.add(name);
  return found;
}

function openPullRequests(
  stacks: Draft,
  branches: string[],
  candidates: PullRequest[],
  fork: Fork | null,
): Survey['open'] {
  return new Map(
    [...pullRequestsOf(stacks, branches, candidates, fork)].filter(
      ([branch, found]) =>
        found.state === 'open' && found.head === stacks.remoteNameOf(branch) && comesFrom(found, fork),
    ),
  );
}

async function matchPullRequests(
  stacks: Draft,
  {
    branches,
    related,
    asksAboutClosed,
  }: Pick<Request, 'branches' | 'asksAboutClosed'> & { related: string[] },
  candidates: PullRequest[],
  fork: Fork | null,
): Promise<Survey['open']> {
  // A PR must not be pointed at a merged parent either, even one that is out of scope.
  const reliedOn = withAncestors(stacks, branches);
  const inScope = new Set(branches);
  const open: Survey['open'] = new Map();
  const pullRequests = await withMergedElsewhere(
    stacks,
    related,
    pullRequestsOf(stacks, related, candidates, fork),
    { candidates, fork },
  );
  const merged = [...pullRequests].filter(
    ([branch, { state }]) => state === 'merged' && reliedOn.has(branch),
  );
  await requireNotLanded(stacks, merged);
  if (asksAboutClosed) requireNoneClosed(stacks, branches, pullRequests);
  for (const [branch, pullRequest] of pullRequests) {
    const { state, head } = pullRequest;
    if (state === 'open' && head === stacks.remoteNameOf(branch)) {
      if (inScope.has(branch) && !isProtected(stacks, branch)) requireReachable(stacks, pullRequest, fork);
      requireReadableMarker(pullRequest);
      open.set(branch, pullRequest);
      continue;
    }
    if (inScope.has(branch)) {
      const fate = state === 'open' ? `is for ${head}` : `is ${state}`;
      stacks.project.host.reporter.warn(`${prLabel(pullRequest)} ${fate}, so ${branch} no longer uses it.`);
    }
  }
  return open;
}

/** Somebody closed it for a reason, and its reviews would stay behind. */
function requireNoneClosed(stacks: Draft, branches: string[], pullRequests: Map<string, PullRequest>): void {
  const closed = branches.flatMap((branch) => {
    const pullRequest = pullRequests.get(branch);
    const getsAnother =
      pullRequest?.state === 'closed' && !isProtected(stacks, branch) && !stacks.hasLanded(branch);
    return getsAnother ? `${prLabel(pullRequest)} for ${branch}` : [];
  });
  if (closed.length === 0) return;
  throw new NeedsConsentError(
    'refused',
    `${listOf(closed)} ${closed.length === 1 ? 'was' : 'were'} closed without being merged.`,
    { outcome: NOTHING_PUSHED },
  );
}

/** Otherwise the push would go to one repository, and the PR go on showing another's branch. */
function requireReachable({ project }: Draft, pullRequest: PullRequest, fork: Fork | null): void {
  if (comesFrom(pullRequest, fork)) return;
  const { number, head, headRepo } = pullRequest;
  throw new StitchError(
    'refused',
    `${prLabel(pullRequest)} takes ${head} from ${headRepo ?? 'a deleted fork'}, so a push to ${pushRemoteOf(project)} would not update it.`,
    {
      outcome: NOTHING_PUSHED,
      hints: [
        'push to that repository with `st config set pushRemote <remote>`',
        `or close ${prLabel(pullRequest)} to get a new ${kindAt(pullRequest.url).noun}`,
      ],
      details: { branch: head, number },
    },
  );
}

function requireReadableMarker(pullRequest: PullRequest): void {
  try {
    readMarker(pullRequest.body);
  } catch (error) {
    if (error instanceof StitchError)
      error.hints.push(`or delete the block from the description of ${prLabel(pullRequest)}`);
    throw error;
  }
}

/** A branch whose PR has merged may get a new PR once sync has judged it, and it stands on any merge that trunk has. */
async function requireNotLanded(draft: Draft, merged: [string, PullRequest][]): Promise<void> {
  const withWork = merged.filter(([branch]) => {
    const { base, pr } = draft.meta(branch);
    return pr?.state !== 'merged' || base !== draft.head(branch);
  });
  if (withWork.length === 0) return;
  const mergeOf = ({ mergeCommit, headSha }: PullRequest): string => mergeCommit ?? headSha;
  const tips = withWork.flatMap(([branch, pullRequest]) => [
    draft.head(branch),
    draft.trunkOf(branch).sharedTip,
    mergeOf(pullRequest),
  ]);
  const history = await History.load(draft.project.repo.git, draft.trunkOf(withWork[0]?.[0]).sharedTip, tips);
  const landed = withWork.find(([branch, pullRequest]) => {
    const holdsMerge = (tip: string): boolean => history.isAncestor(mergeOf(pullRequest), tip);
    if (holdsMerge(draft.head(branch))) return false;
    return draft.meta(branch).pr?.state !== 'merged' || holdsMerge(draft.trunkOf(branch).sharedTip);
  });
  if (!landed) return;
  const [branch, pullRequest] = landed;
  const { number } = pullRequest;
  const { pr } = draft.meta(branch);
  throw new StitchError('refused', `${prLabel(pullRequest)} for ${branch} has been merged.`, {
    outcome: NOTHING_PUSHED,
    hints: [
      pr?.state === 'merged'
        ? `move what is left onto it with \`st restack --branch ${shellWord(branch)}\``
        : 'run `st sync` first',
    ],
    details: { branch, number },
  });
}

function foreignCommitsError(
  stacks: Draft,
  foreign: Map<string, CommitSummary[]>,
  remote: string,
): StitchError {
  const lines = [...foreign].map(([branch, commits]) => {
    const verb = commits.length === 1 ? 'is' : 'are';
    return `${branch} has ${plural(commits.length, 'commit')} on ${remote} that ${verb} not yours: ${listCommits(commits)}`;
  });
  return new StitchError('refused', lines.join('\n'), {
    outcome: NOTHING_PUSHED,
    hints: [...new Set([...foreign.keys()].flatMap((branch) => waysPast(stacks, branch, remote)))],
    details: { branches: [...foreign].map(([branch, commits]) => ({ branch, commits })) },
  });
}

/** Sync joins no branch that was never shared, as the remote's may have only its name in common with it. */
function waysPast(stacks: Draft, branch: string, remote: string): string[] {
  const { pr, pushed, remoteName } = stacks.meta(branch);
  if (pr !== null || pushed !== null || remoteName !== undefined)
    return ['take it in with `st sync`, or overwrite it with `st submit --force`'];
  const name = shellWord(branch);
  return [
    `if that is other work, give yours another name with \`st rename <name> --branch ${name}\``,
    `if it is the same work, take it in with \`st checkout ${name}\`, then \`git pull --rebase ${shellWord(remote)} ${name}\``,
    'or overwrite it with `st submit --force`',
  ];
}

/** Brings `open` up to date: a push can take minutes, and someone may have edited a description meanwhile. */
export async function rereadPullRequests(
  forge: Forge,
  open: Survey['open'],
  outgoing: { branch: string }[],
): Promise<void> {
  if (open.size === 0) return;
  const numbers = [...open.values()].map(({ number }) => number);
  const reread = await forge.pullRequests({ numbers, comments: true });
  const fresh = new Map(reread.map((pullRequest) => [pullRequest.number, pullRequest]));
  for (const [branch, { number }] of open) {
    const now = fresh.get(number);
    if (now?.state === 'open') open.set(branch, now);
    else if (!outgoing.some((entry) => entry.branch === branch)) open.delete(branch);
    else {
      throw new StitchError(
        'forge',
        `${forge.kind.label(number)} for ${branch} was ${now?.state ?? 'removed'} during the push.`,
        {
          hints: ['run `st sync`'],
        },
      );
    }
  }
}

/**
 * Even a bare push can harm a PR, so `--no-pr` reads those that this clone knows to be open.
 * It has to work without the forge, which is then null.
 */
async function readKnownPullRequests(
  stacks: Draft,
  branches: string[],
): Promise<{ forge: Forge | null; candidates: PullRequest[] }> {
  const known = branches.filter((branch) => stacks.meta(branch).pr?.state === 'open');
  try {
    const forge = known.length > 0 ? await findForge(stacks.project) : null;
    return { forge, candidates: forge ? await readCandidates(forge, stacks, known) : [] };
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    stacks.project.host.reporter.warn(`${error.message} Pushing without a look at the pull requests.`);
    return { forge: null, candidates: [] };
  }
}
