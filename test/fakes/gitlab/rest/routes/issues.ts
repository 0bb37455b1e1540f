import { editIssue, openIssue } from '../../rules/editing.js';
import { closingIssues, link, linksOf, removeIssue } from '../../rules/issues.js';
import { badParameter, found } from '../../state/errors.js';
import type { Issue, IssueLink, LinkType } from '../../state/model.js';
import { changesOf, CREATABLE, EDITABLE, filtered, FILTERS } from '../issuables.js';
import { atLeastOne, sent } from '../parameters.js';
import { created, issueAt, issuesAt, noContent, ok, paged, PAGED, route } from '../route.js';
import { issueShape } from '../shapes/basics.js';
import { listedShape } from '../shapes/merge-requests.js';

function seenFrom(
  issue: Issue,
  { source, target, blocks }: IssueLink,
): { other: Issue; link_type: LinkType } {
  if (source === issue) return { other: target, link_type: blocks ? 'blocks' : 'relates_to' };
  return { other: source, link_type: blocks ? 'is_blocked_by' : 'relates_to' };
}

const linkShape = ({ id, source, target, blocks }: IssueLink) => ({
  id,
  source_issue: issueShape(source),
  target_issue: issueShape(target),
  link_type: blocks ? 'blocks' : 'relates_to',
});
const REPORTER = { role: 'reporter' } as const;

export const issueRoutes = [
  route('GET ~/issues', { ...FILTERS, state: ['opened', 'closed', 'all'], issue_type: ['issue'] }, (call) =>
    paged(call, filtered(call, issuesAt(call)), issueShape),
  ),
  route('POST ~/issues', { ...CREATABLE, issue_type: ['issue'] }, (call) => {
    issuesAt(call);
    return created(issueShape(openIssue(call.project, changesOf(call))));
  }),
  route('GET ~/issues/:iid', {}, (call) => ok(issueShape(issueAt(call)))),
  route('PUT ~/issues/:iid', EDITABLE, (call) => {
    atLeastOne(call.params, EDITABLE);
    editIssue(issueAt(call), changesOf(call));
    return ok(issueShape(issueAt(call)));
  }),
  route(
    'DELETE ~/issues/:iid',
    {},
    (call) => {
      removeIssue(issueAt(call));
      return noContent;
    },
    { role: 'owner' },
  ),
  route('GET ~/issues/:iid/closed_by', PAGED, (call) => {
    const issue = issueAt(call);
    return paged(
      call,
      call.project.mergeRequests.filter((mr) => closingIssues(mr).includes(issue)),
      listedShape,
    );
  }),

  // This list has no pages.
  route('GET ~/issues/:iid/links', {}, (call) => {
    const issue = issueAt(call);
    return ok(
      linksOf(issue).map((each) => {
        const { other, link_type } = seenFrom(issue, each);
        return { ...issueShape(other), issue_link_id: each.id, link_type, link_created_at: each.createdAt };
      }),
    );
  }),
  route(
    'POST ~/issues/:iid/links',
    {
      target_project_id: 'string',
      target_issue_iid: 'string!',
      link_type: ['relates_to', 'blocks', 'is_blocked_by'],
    },
    (call) => {
      const { lab, params } = call;
      // It must be there, but null stands for this project.
      if (!('target_project_id' in sent(call.request))) throw badParameter('target_project_id is missing');
      const wanted = params.target_project_id ?? call.project.path;
      const type = params.link_type ?? 'relates_to';
      if (type !== 'relates_to' && lab.settings.tier === 'ce')
        throw badParameter('link_type does not have a valid value');
      const project = found(
        lab.projects.find(({ id, path }) => [String(id), path].includes(wanted)),
        'Project',
      );
      const other = found(project.issues.find(({ iid }) => String(iid) === params.target_issue_iid));
      return created(linkShape(link(issueAt(call), other, type)));
    },
    REPORTER,
  ),
  route(
    'DELETE ~/issues/:iid/links/:id',
    {},
    (call) => {
      const { links } = call.project;
      const gone = found(linksOf(issueAt(call)).find(({ id }) => String(id) === call.path.id));
      links.splice(links.indexOf(gone), 1);
      return ok(linkShape(gone));
    },
    REPORTER,
  ),
];
