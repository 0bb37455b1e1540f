import { unauthorized } from '../state/errors.js';
import type { ApprovalRule, MergeRequest, ReviewState, Version } from '../state/model.js';
import { systemNote } from './notes.js';

export function rulesOf({ project, target }: MergeRequest): ApprovalRule[] {
  if (!project.lab.paid) return [];
  return project.approvalRules.filter(({ branches }) => branches.length === 0 || branches.includes(target));
}

export const approversUnder = (mr: MergeRequest, { users }: ApprovalRule) =>
  [...mr.approvals.keys()].filter((user) => users.length === 0 || users.includes(user));
export const leftUnder = (mr: MergeRequest, rule: ApprovalRule) =>
  Math.max(0, rule.required - approversUnder(mr, rule).length);
export const approvalsLeft = (mr: MergeRequest) =>
  rulesOf(mr).reduce((sum, rule) => sum + leftUnder(mr, rule), 0);
export const approvalsRequired = (mr: MergeRequest) =>
  rulesOf(mr).reduce((sum, rule) => sum + rule.required, 0);

export function canApprove(mr: MergeRequest): boolean {
  const { user, paid, settings } = mr.project.lab;
  if (mr.state === 'merged' || mr.approvals.has(user)) return false;
  return user !== mr.author || !paid || settings.authorMayApprove;
}

export function approve(mr: MergeRequest) {
  const { lab } = mr.project;
  if (!canApprove(mr)) throw unauthorized();
  mr.approvals.set(lab.user, lab.now());
  mr.changesRequestedBy.delete(lab.user);
  setReviewState(mr, lab.user, 'approved');
  systemNote(mr, 'approved this merge request');
}

export function unapprove(mr: MergeRequest): boolean {
  const { user } = mr.project.lab;
  if (!mr.approvals.delete(user)) return false;
  setReviewState(mr, user, 'unapproved');
  systemNote(mr, 'unapproved this merge request');
  return true;
}

export function requestChanges(mr: MergeRequest) {
  const { user } = mr.project.lab;
  mr.approvals.delete(user);
  mr.changesRequestedBy.add(user);
  mr.reviewers.set(user, 'requested_changes');
  systemNote(mr, 'requested changes');
}

/** Those who stay keep their state. */
export function setReviewers(mr: MergeRequest, users: string[]) {
  const kept = mr.project.lab.paid ? users : users.slice(0, 1);
  const added = kept.filter((user) => !mr.reviewers.has(user));
  mr.reviewers = new Map(kept.map((user) => [user, mr.reviewers.get(user) ?? 'unreviewed']));
  if (added.length > 0)
    systemNote(mr, `requested review from ${added.map((user) => `@${user}`).join(' and ')}`);
}

export function setReviewState(mr: MergeRequest, user: string, state: ReviewState) {
  if (mr.reviewers.has(user)) mr.reviewers.set(user, state);
}

export function resetsApprovals({ project: { lab }, approvals }: MergeRequest): boolean {
  return lab.paid && lab.settings.resetApprovalsOnPush && approvals.size > 0;
}

export function resetApprovals(mr: MergeRequest) {
  for (const user of mr.approvals.keys()) setReviewState(mr, user, 'unapproved');
  mr.approvals.clear();
}

export function patchId({ project: { git } }: MergeRequest, { base, head }: Version): string {
  return git
    .run(['patch-id', '--stable'], { input: git.run(['diff', '--binary', base, head]) })
    .split(' ')[0];
}
