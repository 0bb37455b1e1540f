import { subjectOf, type Commit } from '../../../common/git/commits.js';
import { discussionsOf } from '../../rules/notes.js';
import type { Lab } from '../../state/lab.js';
import { referenceOf, urlOf, type Issuable, type Issue, type Note } from '../../state/model.js';
import type { Project } from '../../state/project.js';
import { linksOf } from '../../rules/issues.js';

export function userShape(lab: Lab, username: string | null | undefined) {
  if (!username) return null;
  const name = username[0].toUpperCase() + username.slice(1);
  return {
    id: lab.userId(username),
    username,
    public_email: '',
    name,
    state: 'active',
    locked: false,
    avatar_url: null,
    web_url: `${lab.origin}/${username}`,
  };
}

export const usersShape = (lab: Lab, names: Iterable<string>) =>
  [...names].map((name) => userShape(lab, name));

export function commitShape(project: Project, commit: Commit) {
  const { sha, author, committer } = commit;
  return {
    id: sha,
    short_id: sha.slice(0, 8),
    created_at: committer.date,
    parent_ids: commit.parents,
    title: subjectOf(commit),
    message: `${commit.message}\n`,
    author_name: author.name,
    author_email: author.email,
    authored_date: author.date,
    committer_name: committer.name,
    committer_email: committer.email,
    committed_date: committer.date,
    trailers: {},
    web_url: `${project.webUrl}/-/commit/${sha}`,
  };
}

/** What issues and MRs share. */
export function issuableShape(item: Issuable) {
  const { id, iid, title, description, state, labels, project } = item;
  const { lab } = project;
  const reference = referenceOf(item);
  return {
    id,
    iid,
    project_id: project.id,
    title,
    description,
    state,
    created_at: item.createdAt,
    updated_at: item.updatedAt,
    closed_at: item.closed?.at ?? null,
    closed_by: userShape(lab, item.closed?.by),
    labels,
    milestone: null,
    author: userShape(lab, item.author),
    assignees: usersShape(lab, item.assignees),
    assignee: userShape(lab, item.assignees[0]),
    user_notes_count: item.notes.filter((note) => !note.system).length,
    upvotes: 0,
    downvotes: 0,
    discussion_locked: null,
    references: { short: reference, relative: reference, full: project.path + reference },
    web_url: urlOf(item),
    time_stats: {
      time_estimate: 0,
      total_time_spent: 0,
      human_time_estimate: null,
      human_total_time_spent: null,
    },
    task_completion_status: { count: 0, completed_count: 0 },
  };
}

export function issueShape(issue: Issue) {
  const blocking = linksOf(issue).filter((link) => link.blocks && link.source === issue);
  return {
    ...issuableShape(issue),
    type: 'ISSUE',
    issue_type: 'issue',
    confidential: false,
    due_date: null,
    moved_to_id: null,
    _links: { closed_as_duplicate_of: null },
    ...(issue.project.lab.settings.tier !== 'ce' && { blocking_issues_count: blocking.length }),
  };
}

export function noteShape(item: Issuable, note: Note) {
  const { lab } = item.project;
  const { id, type, body, system, position, resolvedBy } = note;
  const resolvable = type !== null;
  return {
    id,
    type,
    body,
    author: userShape(lab, note.author),
    created_at: note.createdAt,
    updated_at: note.updatedAt,
    system,
    noteable_id: item.id,
    noteable_iid: item.iid,
    noteable_type: item.kind,
    project_id: item.project.id,
    ...(position && { commit_id: null, position: { line_range: null, ...position } }),
    resolvable,
    ...(resolvable && {
      resolved: resolvedBy !== null,
      resolved_by: userShape(lab, resolvedBy),
      resolved_at: resolvedBy && note.updatedAt,
    }),
    confidential: false,
    internal: false,
    commands_changes: {},
  };
}

export function discussionShape(item: Issuable, { discussion }: Note) {
  const notes = discussionsOf(item).find(([first]) => first.discussion === discussion)!;
  return {
    id: discussion,
    individual_note: notes[0].type === null,
    notes: notes.map((note) => noteShape(item, note)),
  };
}
