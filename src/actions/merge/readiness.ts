import { listOf } from '../../core/text.js';
import type { BranchRules, Check, PullRequest, PullRequestStatus } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import { ORDER_CHECK } from '../../forge/order-check.js';
import { kindAt } from '../../forge/registry.js';

export interface Blocker {
  /** `forge`: it is catching up, which takes seconds. `never`: waiting will not help. */
  waitsOn: 'forge' | 'checks' | 'people' | 'never';
  reason: string;
  /** It waits for checks that have not so much as appeared. */
  isUnstarted?: boolean;
  /** It is a rule that the forge does not name, and that some tokens may bypass. */
  isUnnamedRule?: boolean;
}

const NOT_STARTED: Blocker = { waitsOn: 'checks', reason: 'checks have not started', isUnstarted: true };

export interface Expectation {
  /** The commit that is to be merged. */
  head: string;
  /** It was pushed so lately that checks may be yet to appear. */
  isSettling: boolean;
  /** The checks of the commit that a restack replaced with this one. */
  formerChecks: Check[];
  /** Trunk's, which a PR must meet whatever it targets today. */
  rules: BranchRules;
  /** Having no check at all counts against it. */
  expectsChecks: boolean;
  /** The merge is to be tried past rules that the forge does not name. */
  bypasses?: boolean;
}

/**
 * What keeps a PR from merging; empty when it is ready. An admin's token bypasses protection, so the
 * forge's refusal is no safety net, and whatever is unknown counts against.
 */
export function judge(pullRequest: PullRequest, expectation: Expectation): Blocker[] {
  const { status } = pullRequest;
  const kind = kindAt(pullRequest.url);
  const forge = kind.name;
  if (pullRequest.state !== 'open') return [{ waitsOn: 'never', reason: `it is ${pullRequest.state}` }];
  if (pullRequest.headSha !== expectation.head || !status) {
    return [{ waitsOn: 'forge', reason: `${forge} does not show the pushed commit yet` }];
  }
  const blockers = [
    ...judgeChecks(status, kind, expectation),
    ...judgePeople(pullRequest, expectation.rules),
  ];
  if (status.mergeable === 'conflicting')
    blockers.push({ waitsOn: 'never', reason: `it conflicts with ${pullRequest.base}` });
  if (status.mergeable === 'unknown' || status.mergeState === 'unknown')
    blockers.push({ waitsOn: 'forge', reason: `${forge} has not worked out whether it can merge` });
  // A queue applies the rules itself.
  if (blockers.length > 0 || status.mergeState !== 'blocked' || expectation.rules.hasQueue) return blockers;
  // The rule may be a required workflow, whose checks do not show as required.
  if (expectation.bypasses) return judgeResults(status.checks);
  const waitsOn = status.checks.some(({ state }) => state === 'pending') ? 'checks' : 'people';
  return [{ waitsOn, reason: `a rule of ${pullRequest.base} blocks it`, isUnnamedRule: true }];
}

/** The part of `judge` that no CI run changes. The forge itself asks for no review in the middle of a stack. */
export function judgePeople({ state, draft, status }: PullRequest, rules: BranchRules): Blocker[] {
  if (state !== 'open') return [{ waitsOn: 'never', reason: `it is ${state}` }];
  const blockers: Blocker[] = draft ? [{ waitsOn: 'never', reason: 'it is a draft' }] : [];
  if (status?.review === 'changes_requested')
    blockers.push({ waitsOn: 'people', reason: 'changes were requested' });
  else if (status?.review === 'required' || (status?.approvals ?? 0) < rules.requiredApprovals)
    blockers.push({ waitsOn: 'people', reason: 'it needs an approving review' });
  return blockers;
}

export function hasFailedChecks({ status, headSha, url }: PullRequest, rules: BranchRules): boolean {
  const expectation = { head: headSha, isSettling: false, formerChecks: [], rules, expectsChecks: false };
  return (
    status !== null &&
    judgeChecks(status, kindAt(url), expectation).some(({ waitsOn }) => waitsOn === 'never')
  );
}

/** Where the base requires some checks, the others are optional. Where it requires none, all count. */
function judgeChecks(
  status: PullRequestStatus,
  kind: ForgeKind,
  { isSettling, formerChecks, rules, expectsChecks }: Expectation,
): Blocker[] {
  const { checks } = status;
  const reported = checks.map(({ name }) => name);
  const ofTrunk = kind.expandRequiredChecks?.(rules.requiredChecks, reported) ?? rules.requiredChecks;
  const requiredChecks = [...new Set([...status.requiredChecks, ...ofTrunk])].filter(
    (name) => !asksForOrder(kind, name),
  );
  const isRequired = ({ name, required }: Check): boolean => required || requiredChecks.includes(name);
  const hasRequirements = requiredChecks.length > 0 || checks.some(isRequired);
  const counted = hasRequirements ? checks.filter(isRequired) : checks;
  const owed = hasRequirements
    ? requiredChecks
    : formerChecks
        .filter(({ state, isPlaceholder }) => state !== 'passed' && !isPlaceholder)
        .map(({ name }) => name);
  const missing = owed.filter((name) => !reported.includes(name));

  const blockers = judgeResults(counted);
  if (missing.length > 0)
    blockers.push({ ...NOT_STARTED, reason: `${NOT_STARTED.reason}: ${listOf(missing)}` });
  else if (expectsChecks && checks.length === 0) blockers.push(NOT_STARTED);
  if (blockers.length === 0 && isSettling && requiredChecks.length === 0) {
    blockers.push({
      waitsOn: 'forge',
      reason: 'it was just pushed, and checks may yet appear (see --settle)',
    });
  }
  return blockers;
}

/** By its name, or by a pattern such as `stitch/*`. A wider one, such as `*`, still asks for some other check. */
function asksForOrder(kind: ForgeKind, required: string): boolean {
  const names = kind.expandRequiredChecks?.([required], [ORDER_CHECK]) ?? [required];
  return names.includes(ORDER_CHECK) && /stitch|order/.test(required);
}

function judgeResults(checks: Check[]): Blocker[] {
  const named = (state: Check['state']): string[] => [
    ...new Set(checks.filter((check) => check.state === state).map(({ name }) => name)),
  ];
  const blockers: Blocker[] = [];
  if (named('failed').length > 0)
    blockers.push({ waitsOn: 'never', reason: `checks failed: ${listOf(named('failed'))}` });
  if (named('pending').length > 0)
    blockers.push({ waitsOn: 'checks', reason: `checks are running: ${listOf(named('pending'))}` });
  return blockers;
}
