import { refuse } from '../state/errors.js';
import { referenceOf, type Issue, type LinkType, type MergeRequest } from '../state/model.js';
import type { Project } from '../state/project.js';
import { systemNote } from './notes.js';
import { commitsOf } from './readiness.js';

const KEYWORD = 'clos(?:e[sd]?|ing)|fix(?:e[sd]|ing)?|resolv(?:e[sd]?|ing)|implement(?:s|ed|ing)?';
const REFERENCE = String.raw`(?:([\w./-]*)#|https?://[^/\s]+/(\S+?)/-/issues/)(\d+)`;
const CLOSING = new RegExp(
  String.raw`\b(?:${KEYWORD}):? +(?:(?:issues? +)?${REFERENCE}(?: *,? +and +| *,? *)?)+`,
  'gi',
);

/** One keyword can close a list of issues. */
export function issuesClosedBy(project: Project, text: string): Issue[] {
  const references = (text.match(CLOSING) ?? []).flatMap((each) => [
    ...each.matchAll(new RegExp(REFERENCE, 'g')),
  ]);
  const own = references.filter(([, path, inUrl]) => ['', project.path].includes(inUrl ?? path));
  return project.issues.filter((issue) => own.some((match) => Number(match[3]) === issue.iid));
}

export function closingIssues(mr: MergeRequest): Issue[] {
  if (mr.target !== mr.project.refs.defaultBranch()) return [];
  const texts = [mr.title, mr.description, ...commitsOf(mr).map((commit) => commit.message)];
  return issuesClosedBy(mr.project, texts.join('\n'));
}

export function setIssueState(issue: Issue, state: Issue['state']) {
  const { lab } = issue.project;
  if (issue.state === state) return;
  issue.state = state;
  issue.updatedAt = lab.now();
  issue.closed = state === 'closed' ? { by: lab.user, at: issue.updatedAt } : null;
}

export const linksOf = (issue: Issue) =>
  issue.project.links.filter(({ source, target }) => source === issue || target === issue);

export function link(issue: Issue, other: Issue, type: LinkType) {
  const { lab, links } = issue.project;
  if (type !== 'relates_to' && !lab.paid)
    throw refuse(403, 'Blocked issues not available for current license');
  if (issue === other)
    throw refuse(404, 'No matching issue found. Make sure that you are adding a valid issue URL.');
  if (linksOf(issue).some((each) => linksOf(other).includes(each)))
    throw refuse(409, 'Issue(s) already assigned');
  const [source, target] = type === 'is_blocked_by' ? [other, issue] : [issue, other];
  const made = { id: lab.nextId(), source, target, blocks: type !== 'relates_to', createdAt: lab.now() };
  links.push(made);
  systemNote(
    source,
    `marked this issue as ${made.blocks ? 'blocking' : 'related to'} ${referenceOf(target)}`,
  );
  systemNote(
    target,
    `marked this issue as ${made.blocks ? 'blocked by' : 'related to'} ${referenceOf(source)}`,
  );
  return made;
}

export function removeIssue(issue: Issue) {
  const { issues, links } = issue.project;
  for (const each of linksOf(issue)) links.splice(links.indexOf(each), 1);
  issues.splice(issues.indexOf(issue), 1);
}
