import type { Issue, Issues, IssueEdit } from '../../core/issues.js';
import { foldName, isFinished, stateNamed, type StateNames, type TicketState } from '../states.js';

const DEFAULT_LABELS = { blocked: 'blocked', review: 'in review', doing: 'in progress' };

type LabelState = keyof typeof DEFAULT_LABELS;

/** Of several labels on one issue, the first of these counts. */
const LABEL_STATES: LabelState[] = ['blocked', 'review', 'doing'];

const REOPEN: IssueEdit = { state: 'open', stateReason: 'reopened' };

export function isStateLabel(label: string, names: StateNames): boolean {
  return LABEL_STATES.some((state) => state === stateNamed(label, names));
}

export function stateOf(issue: Issue, names: StateNames): { status: TicketState; statusName: string } {
  if (!issue.open) {
    if (issue.stateReason === 'not_planned') return { status: 'canceled', statusName: 'not planned' };
    if (issue.stateReason === 'duplicate') return { status: 'canceled', statusName: 'duplicate' };
    return { status: 'done', statusName: 'closed' };
  }
  for (const status of LABEL_STATES) {
    const label = issue.labels.find((each) => stateNamed(each, names) === status);
    if (label !== undefined) return { status, statusName: label };
  }
  return { status: 'todo', statusName: 'open' };
}

/**
 * Labels change one at a time, so that one which a colleague adds meanwhile is kept.
 * The new label goes on before the old one comes off, so that a move cut short does not fall back to `todo`.
 * Returns whether anything was left to write.
 */
export async function moveIssue(
  api: Issues,
  issue: Issue,
  target: TicketState,
  names: StateNames,
): Promise<boolean> {
  const isThere = stateOf(issue, names).status === target;
  if (isFinished(target) && !isThere)
    await close(api, issue, target === 'done' ? 'completed' : 'not_planned');
  const labelState = LABEL_STATES.find((state) => state === target);
  const labels = issue.labels.filter((label) => isStateLabel(label, names));
  const stale = labels.filter((label) => stateNamed(label, names) !== target);
  if (labelState && stale.length === labels.length)
    await api.addLabel(issue, names[labelState] ?? (await usualLabel(api, issue.repo, labelState, names)));
  for (const label of stale) await api.removeLabel(issue, label);
  if (!isFinished(target) && !issue.open) await api.edit(issue, REOPEN);
  return !isThere || stale.length > 0;
}

async function close(api: Issues, issue: Issue, stateReason: 'completed' | 'not_planned'): Promise<void> {
  // A reason is ignored unless the state changes with it.
  if (!issue.open) await api.edit(issue, REOPEN);
  await api.edit(issue, { state: 'closed', stateReason });
}

async function usualLabel(api: Issues, repo: string, state: LabelState, names: StateNames): Promise<string> {
  const known = (await api.labels(repo)).filter((label) => stateNamed(label, names) === state);
  // The settings may have given the default name to another state.
  const fallback = stateNamed(DEFAULT_LABELS[state], names) === state ? DEFAULT_LABELS[state] : state;
  return known.find((label) => foldName(label) === foldName(fallback)) ?? known[0] ?? fallback;
}
