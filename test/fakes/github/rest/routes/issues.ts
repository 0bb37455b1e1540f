import { addBlocker, editIssue, openIssue } from '../../rules/issues.js';
import { found, notFound } from '../../state/errors.js';
import { isPull, type Issue } from '../../state/issue.js';
import {
  created,
  namesIn,
  ok,
  onThread,
  pagedByCursor,
  pagedList,
  type Call,
  type Routes,
} from '../route.js';
import { labelShapes } from '../shapes/conversation.js';
import { issueShape, restState } from '../shapes/issues.js';

/** Marks as a violation what GitHub would act on and this server does not. */
function reportUnmodelled({ hub, request }: Call, given: object, modelled: string[]) {
  for (const name of Object.keys(given).filter((each) => !modelled.includes(each)))
    hub.report(`${request.method} ${request.path}: "${name}" is not modelled`);
}

function contentOf(call: Call) {
  reportUnmodelled(call, call.body, ['title', 'body', 'labels', 'state', 'state_reason']);
  const { title, body, labels, state, state_reason: stateReason } = call.body;
  return {
    ...{ title: title?.toString(), body: body === null ? '' : body, state, stateReason },
    labels: labels && namesIn(labels, 'name'),
  };
}

const onDependencies = (handle: (issue: Issue, call: Call) => ReturnType<typeof ok>) =>
  onThread((thread, call) => {
    if (isPull(thread) || !call.hub.settings.issueDependencies) throw notFound();
    return handle(thread, call);
  });

export const issueRoutes: Routes = {
  'GET /repos/{owner}/{repo}/issues': (call) => {
    reportUnmodelled(call, call.request.query, ['state', 'sort', 'direction', 'page', 'per_page', 'after']);
    const { state, sort, direction } = call.params;
    if (sort !== 'created') reportUnmodelled(call, { [`sort=${sort}`]: true }, []);
    const threads = call.repo
      .threads()
      .filter((thread) => state === 'all' || state === restState(thread))
      .sort((one, other) => one.createdAt.localeCompare(other.createdAt));
    return pagedByCursor(call, direction === 'asc' ? threads : threads.reverse(), issueShape);
  },

  'POST /repos/{owner}/{repo}/issues': (call) =>
    created(issueShape(openIssue(call.repo, contentOf(call), call.hub.viewer))),

  'GET /repos/{owner}/{repo}/issues/{issue_number}': onThread((thread) => ok(issueShape(thread))),

  'PATCH /repos/{owner}/{repo}/issues/{issue_number}': onThread((thread, call) => {
    if (isPull(thread)) reportUnmodelled(call, call.body, []);
    else editIssue(thread, contentOf(call));
    return ok(issueShape(thread));
  }),

  'GET /repos/{owner}/{repo}/labels': (call) =>
    pagedList(call, labelShapes({ repo: call.repo, labels: call.repo.labels }), (label) => label),

  'GET /repos/{owner}/{repo}/issues/{issue_number}/dependencies/blocked_by': onDependencies((issue, call) =>
    pagedList(call, issue.blockedBy, issueShape),
  ),

  'POST /repos/{owner}/{repo}/issues/{issue_number}/dependencies/blocked_by': onDependencies(
    (issue, { hub, body }) => {
      addBlocker(issue, found(hub.issues().find(({ id }) => id === body.issue_id)));
      return created(issueShape(issue));
    },
  ),

  'DELETE /repos/{owner}/{repo}/issues/{issue_number}/dependencies/blocked_by/{issue_id}': onDependencies(
    (issue, { params }) => {
      const blocker = found(issue.blockedBy.find(({ id }) => id === params.issue_id));
      issue.blockedBy = issue.blockedBy.filter((each) => each !== blocker);
      return ok(issueShape(issue));
    },
  ),
};
