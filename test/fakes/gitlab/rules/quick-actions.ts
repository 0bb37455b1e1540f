import { Refusal } from '../state/errors.js';
import { referenceOf, titled, type Issuable, type MergeRequest } from '../state/model.js';
import { approve, setReviewers, unapprove } from './approvals.js';
import { canWait, startAutoMerge } from './auto-merge.js';
import type { Command } from './command-lines.js';
import { setIssueState } from './issues.js';
import { close, reopen, retarget } from './lifecycle.js';
import { demandMergeRight, land, startRebase } from './merging.js';
import { verdict } from './readiness.js';

export function setState(item: Issuable, event: 'close' | 'reopen') {
  if (item.kind === 'Issue') setIssueState(item, event === 'close' ? 'closed' : 'opened');
  else (event === 'close' ? close : reopen)(item);
}

/** All are logged. Those that touch what is modelled also act. One that is refused fails silently. */
export function runCommands(item: Issuable, commands: Command[]) {
  const { lab } = item.project;
  for (const each of commands) {
    lab.quickActions.push({ ...each, on: referenceOf(item), user: lab.user });
    try {
      run(item, each);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
}

function run(item: Issuable, { command, argument }: Command): unknown {
  const { lab } = item.project;
  const labels = [...item.project.labels].filter(
    (name) => argument.includes(`~${name}`) || argument.includes(`~"${name}"`),
  );
  const users = argument
    .split(/[\s,]+/)
    .filter(Boolean)
    .flatMap((name) => (name === 'me' ? lab.user : (lab.findUser(name.replace('@', '')) ?? [])));
  switch (command) {
    case 'close':
    case 'reopen':
      return setState(item, command);
    case 'title':
      return (item.title = argument || item.title);
    case 'label':
    case 'labels':
      return (item.labels = [...new Set([...item.labels, ...labels])].sort());
    case 'unlabel':
      return (item.labels = item.labels.filter((name) => argument && !labels.includes(name)));
    case 'assign':
      return (item.assignees = [...new Set([...item.assignees, ...users])]);
    case 'unassign':
      return (item.assignees = item.assignees.filter((name) => argument && !users.includes(name)));
  }
  if (item.kind === 'MergeRequest') runOnMergeRequest(item, { command, argument }, users);
}

function runOnMergeRequest(mr: MergeRequest, { command, argument }: Command, users: string[]): unknown {
  switch (command) {
    case 'draft':
    case 'ready':
      return (mr.title = titled(mr.title, command === 'draft'));
    case 'approve':
      return approve(mr);
    case 'unapprove':
      return unapprove(mr);
    case 'assign_reviewer':
    case 'reviewer':
    case 'request_review':
      return setReviewers(mr, [...new Set([...mr.reviewers.keys(), ...users])]);
    case 'target_branch':
      return mr.project.refs.branch(argument) && retarget(mr, argument);
    case 'rebase':
      return startRebase(mr);
    case 'merge':
      demandMergeRight(mr);
      return canWait(mr) ? startAutoMerge(mr, {}) : verdict(mr) === 'mergeable' && land(mr);
  }
}
