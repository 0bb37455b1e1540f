import type { BranchProtection, BranchRules, MergeMethod } from '../forge.js';
import { nullIfUnavailable } from './client.js';
import type { MergeRequests } from './merge-requests.js';
import type { RestProject } from './shapes.js';

interface ApprovalRule {
  rule_type: string;
  approvals_required: number;
  /** With none, the rule is for every branch. */
  protected_branches?: { name: string }[];
}

/** The project fixes how commits land. All that is left to choose is whether to squash them first. */
export function mergeMethodsOf({
  merge_method: method,
  squash_option: squash,
}: RestProject): MergeMethod[] | null {
  if (!method) return null;
  const unsquashed = method === 'ff' ? 'rebase' : 'merge';
  if (squash === 'always') return ['squash'];
  return squash === 'never' ? [unsquashed] : ['squash', unsquashed];
}

/** Rules for approvals exist only on the paid tiers. */
export async function readRules(api: MergeRequests, branch: string): Promise<BranchRules> {
  const { client, root } = api;
  const doing = 'read the approval rules';
  const [project, settings, rules] = await Promise.all([
    api.project(),
    client.read<{ reset_approvals_on_push?: boolean }>(doing, `${root}/approvals`).catch(nullIfUnavailable),
    client.list<ApprovalRule>(doing, `${root}/approval_rules`).catch(nullIfUnavailable),
  ]);
  const demands = (rules ?? [])
    .filter((rule) => appliesTo(rule, branch))
    .map((rule) => rule.approvals_required);
  return {
    requiredChecks: [],
    requiredApprovals: Math.max(0, ...demands),
    dismissesApprovals: settings?.reset_approvals_on_push === true,
    mergeMethods: null,
    hasQueue: project.merge_trains_enabled === true,
  };
}

export async function readProtection(
  { client, root }: MergeRequests,
  branch: string,
): Promise<BranchProtection> {
  const rules = await client
    .list<{ name: string }>('read the protected branches', `${root}/protected_branches`)
    .catch(nullIfUnavailable);
  if (rules?.some(({ name }) => name === branch)) return 'by_name';
  return rules?.some(({ name }) => wildcard(name).test(branch)) ? 'by_pattern' : null;
}

/** The other types depend on what a merge request changes, and show in its own status. */
function appliesTo(
  { rule_type: type, protected_branches: branches = [] }: ApprovalRule,
  branch: string,
): boolean {
  if (type !== 'regular' && type !== 'any_approver') return false;
  return branches.length === 0 || branches.some(({ name }) => wildcard(name).test(branch));
}

function wildcard(pattern: string): RegExp {
  return new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
}
