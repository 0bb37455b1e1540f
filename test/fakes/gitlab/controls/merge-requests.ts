import { approve, requestChanges, unapprove } from '../rules/approvals.js';
import { advanceTrain, board, dropFromTrain } from '../rules/auto-merge.js';
import { comment, editMergeRequest, openMergeRequest, type MergeRequestChanges } from '../rules/editing.js';
import { close } from '../rules/lifecycle.js';
import { land } from '../rules/merging.js';
import { discussionsOf, onLine, replyTo } from '../rules/notes.js';
import { isDraft, titled, type MergeRequest } from '../state/model.js';
import type { Project } from '../state/project.js';
import { snapshot } from '../state/snapshots.js';
import { backstage, type MergeRequestName as Name } from './backstage.js';

type Fields = MergeRequestChanges & { draft?: boolean };

const REVIEWS = {
  approved: approve,
  unapproved: unapprove,
  requested_changes: requestChanges,
  reviewed: (mr: MergeRequest) => mr.reviewers.set(mr.project.lab.user, 'reviewed'),
};

export function mergeRequestControls(project: Project) {
  const { lab, control, find, change, findProject } = backstage(project);
  const titleOf = (title: string, draft?: boolean) => (draft === undefined ? title : titled(title, draft));

  function threadOf(mr: MergeRequest, noteId: number) {
    const thread = discussionsOf(mr).find((notes) => notes.some(({ id }) => id === noteId));
    if (!thread) throw new Error(`!${mr.iid} has no note ${noteId}`);
    return thread;
  }

  return {
    mrs: control(() => project.mergeRequests.map(snapshot)),
    mr: control((name: Name) => snapshot(find(name))),

    openMr: control(
      ({ author, fork, draft, ...fields }: Fields & { source: string; author?: string; fork?: string }) => {
        const { target = project.refs.defaultBranch(), title = fields.source } = fields;
        const from = fork ? findProject(fork) : project;
        return lab.actingAs(author, () =>
          snapshot(openMergeRequest(from, project, { ...fields, target, title: titleOf(title, draft) })),
        );
      },
    ),
    editMr: control((name: Name, { draft, ...fields }: Fields) =>
      change(name, (mr) =>
        editMergeRequest(mr, { ...fields, title: titleOf(fields.title ?? mr.title, draft) }),
      ),
    ),
    closeMr: control((name: Name) => change(name, close)),

    /** Passes over approvals and pipelines, but not over a conflict or a draft. */
    merge: control(
      (name: Name, { squash, removeSource }: { squash?: boolean; removeSource?: boolean } = {}) =>
        change(name, (mr) => {
          mr.squash = squash ?? mr.squash;
          if (mr.state !== 'opened' || isDraft(mr) || !land(mr, { removeSource }))
            throw new Error(`!${mr.iid} cannot be merged`);
        }),
    ),
    /** Plays a policy that is not modelled, such as `merge_request_blocked`. Null lifts it. */
    block: control((name: Name, status: string | null) => change(name, (mr) => (mr.blockedBy = status))),
    /** As GitLab does 14 days after a merge or a close. */
    expireRef: control((name: Name) =>
      project.refs.stage(`refs/merge-requests/${find(name).iid}/head`, null),
    ),

    review: control((name: Name, state: keyof typeof REVIEWS, user = 'reviewer') =>
      change(name, REVIEWS[state], user),
    ),
    /** These three return the note's id. */
    comment: control((name: Name, body: string, author = 'reviewer') =>
      lab.actingAs(author, () => comment(find(name), body)?.id),
    ),
    lineComment: control(
      (
        name: Name,
        {
          path,
          line,
          body,
          author = 'reviewer',
        }: { path: string; line: number; body: string; author?: string },
      ) => {
        const mr = find(name);
        const [{ base, start, head }] = mr.versions;
        const placement = onLine(mr, {
          base_sha: base,
          start_sha: start,
          head_sha: head,
          new_path: path,
          new_line: line,
        });
        return lab.actingAs(author, () => comment(mr, body, placement)?.id);
      },
    ),
    reply: control((name: Name, noteId: number, body: string, author = 'reviewer') =>
      lab.actingAs(author, () => comment(find(name), body, replyTo(threadOf(find(name), noteId)))?.id),
    ),
    resolve: control((name: Name, noteId: number, user = 'reviewer') => {
      for (const note of threadOf(find(name), noteId)) note.resolvedBy = user;
    }),

    addToTrain: control((name: Name) => change(name, board)),
    dropFromTrain: control((name: Name, reason?: string) => change(name, (mr) => dropFromTrain(mr, reason))),
    advanceTrain: control((branch: string = project.refs.defaultBranch()) => advanceTrain(project, branch)),
  };
}
