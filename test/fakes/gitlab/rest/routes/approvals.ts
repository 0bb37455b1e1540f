import {
  approvalsLeft,
  approvalsRequired,
  approve,
  approversUnder,
  canApprove,
  leftUnder,
  rulesOf,
  unapprove,
} from '../../rules/approvals.js';
import { checkSha } from '../../rules/merging.js';
import { forbidden, found } from '../../state/errors.js';
import type { Lab } from '../../state/lab.js';
import type { ApprovalRule, MergeRequest } from '../../state/model.js';
import { created, mergeRequestAt, noContent, ok, paged, PAGED, route, type Call } from '../route.js';
import { userShape, usersShape } from '../shapes/basics.js';

function ruleShape(lab: Lab, { id, name, required, users, branches }: ApprovalRule) {
  return {
    id,
    name,
    rule_type: users.length > 0 ? 'regular' : 'any_approver',
    approvals_required: required,
    eligible_approvers: usersShape(lab, users),
    users: usersShape(lab, users),
    groups: [],
    protected_branches: branches.map((branch) => ({ name: branch })),
  };
}

/** The Community Edition has no counts, and says `approved` after one approval. The other says it when none is missing. */
function approvalsShape(mr: MergeRequest) {
  const { lab } = mr.project;
  const basic = {
    user_has_approved: mr.approvals.has(lab.user),
    user_can_approve: canApprove(mr),
    approved: mr.approvals.size > 0,
    approved_by: [...mr.approvals].map(([user, approved_at]) => ({
      user: userShape(lab, user),
      approved_at,
    })),
  };
  if (lab.settings.tier === 'ce') return basic;
  const { id, iid, title, state } = mr;
  return {
    id,
    iid,
    project_id: mr.project.id,
    title,
    state,
    ...basic,
    approved: approvalsLeft(mr) === 0,
    approvals_required: approvalsRequired(mr),
    approvals_left: approvalsLeft(mr),
    approval_rules_left: rulesOf(mr)
      .filter((rule) => leftUnder(mr, rule) > 0)
      .map(({ id, name }) => ({ id, name })),
    has_approval_rules: rulesOf(mr).length > 0,
    merge_request_approvers_available: lab.paid,
  };
}

function review(call: Call, action: (mr: MergeRequest) => unknown) {
  const { lab, request } = call;
  const mr = mergeRequestAt(call);
  return lab.actingAs(lab.tokens.has(request.token!) ? undefined : lab.reviewerWith(request.token!), () => {
    checkSha(mr, call.params.sha);
    action(mr);
    return created(approvalsShape(mr));
  });
}

function policy({ lab }: Call) {
  if (!lab.paid) throw forbidden();
  return {
    reset_approvals_on_push: lab.settings.resetApprovalsOnPush,
    merge_requests_author_approval: lab.settings.authorMayApprove,
    selective_code_owner_removals: false,
  };
}

const PAID = { enterprise: true };
const PAID_SETUP = { enterprise: true, role: 'maintainer' } as const;

export const approvalRoutes = [
  route('GET ~/merge_requests/:iid/approvals', {}, (call) => ok(approvalsShape(mergeRequestAt(call)))),
  route('POST ~/merge_requests/:iid/approve', { sha: 'string' }, (call) => review(call, approve)),
  route('POST ~/merge_requests/:iid/unapprove', {}, (call) =>
    review(call, (mr) => found(unapprove(mr) || null)),
  ),
  route('GET ~/merge_requests/:iid/reviewers', PAGED, (call) => {
    const mr = mergeRequestAt(call);
    return paged(call, [...mr.reviewers], ([user, state]) => ({
      user: userShape(call.lab, user),
      state,
      created_at: mr.createdAt,
    }));
  }),
  route(
    'GET ~/merge_requests/:iid/approval_state',
    {},
    (call) => {
      const mr = mergeRequestAt(call);
      const rules = rulesOf(mr).map((rule) => ({
        ...ruleShape(call.lab, rule),
        approved_by: usersShape(call.lab, approversUnder(mr, rule)),
        approved: leftUnder(mr, rule) === 0,
      }));
      return ok({ approval_rules_overwritten: false, rules });
    },
    PAID,
  ),
  route(
    'GET ~/merge_requests/:iid/approval_rules',
    PAGED,
    (call) => paged(call, rulesOf(mergeRequestAt(call)), (rule) => ruleShape(call.lab, rule)),
    PAID,
  ),

  route('GET ~/approvals', {}, (call) => ok(policy(call)), PAID),
  route(
    'POST ~/approvals',
    { reset_approvals_on_push: 'boolean', merge_requests_author_approval: 'boolean' },
    (call) => {
      const next = { ...policy(call), ...call.params };
      call.lab.settings.resetApprovalsOnPush = next.reset_approvals_on_push;
      call.lab.settings.authorMayApprove = next.merge_requests_author_approval;
      return created(next);
    },
    PAID_SETUP,
  ),
  route(
    'GET ~/approval_rules',
    PAGED,
    (call) =>
      paged(call, call.lab.paid ? call.project.approvalRules : [], (rule) => ruleShape(call.lab, rule)),
    PAID,
  ),
  route(
    'POST ~/approval_rules',
    {
      name: 'string!',
      approvals_required: 'integer!',
      user_ids: 'integers',
      usernames: 'strings',
      protected_branch_ids: 'integers',
    },
    ({ lab, project, params }) => {
      if (!lab.paid) throw forbidden();
      const users = [...lab.usersWith(params.user_ids ?? []), ...(params.usernames ?? [])];
      const branches = [...project.protections.values()]
        .filter(({ id }) => params.protected_branch_ids?.includes(id))
        .map(({ name }) => name);
      const rule = {
        id: lab.nextId(),
        name: params.name,
        required: params.approvals_required,
        users,
        branches,
      };
      project.approvalRules.push(rule);
      return created(ruleShape(lab, rule));
    },
    PAID_SETUP,
  ),
  route(
    'DELETE ~/approval_rules/:id',
    {},
    ({ project: { approvalRules }, path }) => {
      approvalRules.splice(
        approvalRules.indexOf(found(approvalRules.find(({ id }) => String(id) === path.id))),
        1,
      );
      return noContent;
    },
    PAID_SETUP,
  ),
];
