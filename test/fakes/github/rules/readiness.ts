import type { Pull, Review } from '../state/pull.js';
import { allSuites, lastOfEach, results, suiteProgress } from './checks.js';
import { isCollaborator } from './conversation.js';
import { shownHead } from './lifecycle.js';
import { policyFor, type Policy } from './policy.js';

export type Mergeability = 'MERGEABLE' | 'CONFLICTING' | 'UNKNOWN';

/** While the head lags, this is the answer for the old head. Asking updates `refs/pull/N/merge`. */
export function mergeability(pull: Pull): Mergeability {
  if (pull.state !== 'open') return 'UNKNOWN';
  const head = shownHead(pull);
  if (head === pull.headSha && pull.mergeabilityLag.holdsUp(pull.repo.hub.currentRequest)) return 'UNKNOWN';
  if (pull.staleConflict.holdsUp(pull.repo.hub.currentRequest)) return 'CONFLICTING';
  return testMerge(pull, head) ? 'MERGEABLE' : 'CONFLICTING';
}

export function mergeState(pull: Pull): string {
  const mergeable = mergeability(pull);
  if (mergeable === 'UNKNOWN') return 'UNKNOWN';
  if (mergeable === 'CONFLICTING') return 'DIRTY';
  const head = shownHead(pull);
  if (isBehind(pull, head, policyFor(pull))) return 'BEHIND';
  if (unmetRequirement(pull, head)) return 'BLOCKED';
  if (decidingResults(pull, head).some(({ verdict }) => verdict !== 'passed')) return 'UNSTABLE';
  return pull.repo.hub.settings.preReceiveHooks ? 'HAS_HOOKS' : 'CLEAN';
}

export function latestOpinions(pull: Pull): Review[] {
  const opinions = pull.reviews.filter((review) => review.state !== 'COMMENTED');
  return lastOfEach(opinions, (review) => review.author).filter((review) => review.state !== 'DISMISSED');
}

/** Null where the base requires no review, whatever the reviewers said. */
export function reviewDecision(pull: Pull, policy: Policy = policyFor(pull)) {
  if (!policy.requiredApprovals && !policy.requireLastPushApproval) return null;
  const opinions = countedOpinions(pull);
  if (opinions.some((review) => review.state === 'CHANGES_REQUESTED')) return 'CHANGES_REQUESTED';
  const approved = opinions.length >= policy.requiredApprovals && !awaitsPushApproval(pull, policy);
  return approved ? 'APPROVED' : 'REVIEW_REQUIRED';
}

const countedOpinions = (pull: Pull) =>
  latestOpinions(pull).filter((review) => isCollaborator(pull, review.author));

const awaitsPushApproval = (pull: Pull, policy: Policy) =>
  policy.requireLastPushApproval &&
  !countedOpinions(pull).some(({ sha, author }) => sha === pull.headSha && author !== pull.pushedBy);

/** Why the base's rules would refuse this head, in the words of the merge endpoint. */
export function unmetRequirement(pull: Pull, head: string, policy: Policy = policyFor(pull)): string | null {
  // Checks of a head that is out of date count for nothing.
  const reported = isBehind(pull, head, policy) ? [] : decidingResults(pull, head);
  for (const name of policy.requiredChecks) {
    const verdicts = reported.filter((result) => result.name === name).map((result) => result.verdict);
    if (verdicts.length === 0) return `Required status check "${name}" is expected.`;
    if (verdicts.includes('failed')) return `Required status check "${name}" is failing.`;
    if (verdicts.includes('pending')) return `Required status check "${name}" is in progress.`;
  }
  const { repo, baseTip } = pull;
  for (const name of policy.requiredWorkflows) {
    const suite = allSuites(repo, head).findLast(({ workflow }) => workflow === name);
    if (!suite || suiteProgress(repo, suite).conclusion !== 'success')
      return `Required workflow '${name}' is not satisfied.`;
  }
  if (policy.restrictsUpdates) return 'Cannot update this protected ref.';
  if (policy.signatures && !repo.commits.between(baseTip, head).every(({ sha }) => repo.isSigned(sha)))
    return 'Commits must have verified signatures.';
  const decision = reviewDecision(pull, policy);
  if (decision === 'CHANGES_REQUESTED') return 'Changes were requested by reviewers with write access.';
  if (decision !== 'REVIEW_REQUIRED') return null;
  const count = policy.requiredApprovals;
  if (countedOpinions(pull).length >= count) {
    return `New changes require approval from someone other than ${pull.pushedBy} because they were the last pusher.`;
  }
  const reviews = count === 1 ? 'review is' : 'reviews are';
  return `At least ${count} approving ${reviews} required by reviewers with write access.`;
}

/** As on GitHub, strict mode does nothing until a check is required, and a queue makes up for it. */
function isBehind({ repo, baseTip }: Pull, head: string, { strict, requiredChecks, queue }: Policy): boolean {
  return strict && requiredChecks.length > 0 && !queue && !repo.commits.contains(head, baseTip);
}

/** Results on the test merge, if there are any, take the place of those on the head. */
function decidingResults({ repo, testMerge, baseTip }: Pull, head: string) {
  const current = testMerge?.head === head && testMerge.base === baseTip ? testMerge.sha : null;
  const onTestMerge = current ? results(repo, current) : [];
  return onTestMerge.length > 0 ? onTestMerge : results(repo, head);
}

function testMerge(pull: Pull, head: string): string | null {
  const { repo, baseTip: base } = pull;
  if (pull.testMerge?.head !== head || pull.testMerge.base !== base) {
    const tree = repo.merges.tree(base, head);
    const sha = tree && repo.commits.create(tree, [base, head], `Merge ${head} into ${base}`).sha;
    pull.testMerge = { base, head, sha };
    repo.refs.stage(`refs/pull/${pull.number}/merge`, sha);
  }
  return pull.testMerge.sha;
}
