import { headOf, isDraft, urlOf, type Issuable, type Issue, type MergeRequest } from './model.js';

export type MergeRequestSnapshot = ReturnType<typeof snapshot>;

export interface PushEvent {
  repo: string;
  branch: string;
  sha: string;
  /** Null for a new branch. */
  before: string | null;
  /** The open MR from this branch. */
  mr: MergeRequestSnapshot | null;
}

export interface MergeRequestEvent {
  action: 'opened' | 'pushed' | 'retargeted' | 'reopened' | 'closed' | 'merged';
  mr: MergeRequestSnapshot;
  /** Whether GitLab would start a merge request pipeline. */
  startsPipeline: boolean;
}

function common(item: Issuable) {
  const { iid, title, description, author, labels, assignees, notes } = item;
  return {
    iid,
    title,
    description,
    author,
    url: urlOf(item),
    labels: [...labels],
    assignees: [...assignees],
    comments: notes.filter((note) => !note.system).map(({ id, author, body }) => ({ id, author, body })),
    systemNotes: notes.filter((note) => note.system).map((note) => note.body),
  };
}

export function snapshot(mr: MergeRequest) {
  const { state, source, target, squash, removeSource, merged } = mr;
  return {
    ...common(mr),
    state,
    source,
    target,
    squash,
    removeSource,
    sourceProject: mr.sourceProject.path,
    sha: headOf(mr),
    draft: isDraft(mr),
    reviewers: [...mr.reviewers.keys()],
    approvedBy: [...mr.approvals.keys()],
    autoMerge: mr.autoMerge !== null,
    onTrain: mr.project.cars.some((car) => car.mr === mr && !car.merged),
    /** The commit that the merge put on the target. */
    landedAs: merged && (merged.commit ?? merged.squash ?? headOf(mr)),
  };
}

export function issueSnapshot(issue: Issue) {
  const blockers = issue.project.links.filter((link) => link.blocks && link.target === issue);
  return { ...common(issue), state: issue.state, blockedBy: blockers.map((link) => link.source.iid) };
}
