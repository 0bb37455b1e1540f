import type { RefUpdate } from '../../common/git/push-log.js';
import { HEADS } from '../../common/git/refs.js';
import type { Issue, StateReason } from '../state/issue.js';
import type { Pull } from '../state/pull.js';
import type { Repository } from '../state/repository.js';

const KEYWORD = /\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?\s+([\w.-]+\/[\w.-]+)?#(\d+)\b/gi;

/** The reason is ignored unless the state changes. */
export function setIssueState(issue: Issue, state: Issue['state'], reason?: StateReason | null) {
  if (state === issue.state) return;
  issue.state = state;
  issue.stateReason = state === 'open' ? 'reopened' : (reason ?? 'completed');
  issue.updatedAt = issue.repo.hub.now();
  issue.closedAt = state === 'open' ? null : issue.updatedAt;
}

export function closeIssuesOfMerged({ repo, base, body }: Pull) {
  if (base === repo.refs.defaultBranch()) closeNamed(repo, body);
}

export function closeIssuesOfCommits(repo: Repository, { ref, before, after }: RefUpdate) {
  // Reading the commits costs a process, which most tests need not pay.
  if (!before || !after || !repo.issues.some(({ state }) => state === 'open')) return;
  if (ref !== HEADS + repo.refs.defaultBranch()) return;
  for (const { message } of repo.commits.between(before, after)) closeNamed(repo, message);
}

function closeNamed(repo: Repository, text: string) {
  for (const [, fullName, number] of text.matchAll(KEYWORD)) {
    const issue = (fullName ? repo.hub.repository(fullName) : repo)?.issue(Number(number));
    if (issue) setIssueState(issue, 'closed');
  }
}
