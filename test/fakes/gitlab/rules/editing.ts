import { Delay } from '../../common/delay.js';
import { forbidden, refuse } from '../state/errors.js';
import { isDraft, type Issuable, type Issue, type MergeRequest, type Note } from '../state/model.js';
import type { Project } from '../state/project.js';
import { ROLES } from '../state/settings.js';
import { setReviewers } from './approvals.js';
import { extractCommands } from './command-lines.js';
import { announce, carOf, refuseDuplicate, reloadDiff, retarget, stopAutoMerge } from './lifecycle.js';
import { addNote, systemNote, type Placement } from './notes.js';
import { updateHeadPipeline } from './pipelines.js';
import { runCommands, setState } from './quick-actions.js';

export interface Changes {
  title?: string;
  description?: string;
  labels?: string[];
  addLabels?: string[];
  removeLabels?: string[];
  assignees?: string[];
  stateEvent?: 'close' | 'reopen';
}

export interface MergeRequestChanges extends Changes {
  target?: string;
  reviewers?: string[];
  squash?: boolean;
  removeSource?: boolean;
  allowCollaboration?: boolean;
}

function validate({ title, description }: Changes) {
  if (title?.trim() === '') throw refuse(400, { title: ["can't be blank"] });
  if ([...(title?.trim() ?? '')].length > 255)
    throw refuse(400, { title: ['is too long (maximum is 255 characters)'] });
  if (Buffer.byteLength(description ?? '') > 2 ** 20)
    throw refuse(400, { description: ['is too long (1 MiB). The maximum size is 1 MiB.'] });
}

function blank(project: Project, iid: number) {
  const { lab } = project;
  const createdAt = lab.now();
  const lists = { labels: [], assignees: [], notes: [] };
  return {
    project,
    id: lab.nextId(),
    iid,
    title: '',
    description: null,
    author: lab.user,
    ...lists,
    createdAt,
    updatedAt: createdAt,
    closed: null,
    state: 'opened' as const,
  };
}

/** Returns the quick actions in the description, which run when all else is saved. */
function apply(item: Issuable, changes: Changes) {
  const { lab, labels: known } = item.project;
  item.title = changes.title?.trim() ?? item.title;
  item.updatedAt = lab.now();
  // A guest's labels and assignees are dropped without a word.
  if (lab.level >= ROLES.reporter) {
    const wanted = [...(changes.labels ?? item.labels), ...(changes.addLabels ?? [])];
    for (const name of wanted) known.add(name);
    const scope = (name: string) =>
      lab.paid && name.includes('::') ? name.replace(/::(?!.*::).*/, '::') : name;
    const lastOfEachScope = new Map(
      wanted.filter((name) => !changes.removeLabels?.includes(name)).map((name) => [scope(name), name]),
    );
    item.labels = [...lastOfEachScope.values()].sort();
    item.assignees = changes.assignees?.slice(0, lab.paid ? undefined : 1) ?? item.assignees;
  }
  if (changes.description === undefined) return [];
  const { text, commands } = extractCommands(changes.description);
  item.description = text;
  return commands;
}

function demandEditRight(item: Issuable, level: number) {
  const { lab } = item.project;
  if (lab.level < level && item.author !== lab.user) throw forbidden();
}

export function openIssue(project: Project, changes: Changes): Issue {
  validate(changes);
  const issue: Issue = { kind: 'Issue', ...blank(project, ++project.lastIssue) };
  project.issues.push(issue);
  runCommands(issue, apply(issue, changes));
  return issue;
}

export function editIssue(issue: Issue, changes: Changes) {
  demandEditRight(issue, ROLES.reporter);
  validate(changes);
  const commands = apply(issue, changes);
  if (changes.stateEvent) setState(issue, changes.stateEvent);
  runCommands(issue, commands);
}

function applyToMergeRequest(mr: MergeRequest, changes: MergeRequestChanges) {
  mr.squash = changes.squash ?? mr.squash;
  mr.removeSource = changes.removeSource ?? mr.removeSource;
  mr.allowCollaboration = changes.allowCollaboration ?? mr.allowCollaboration;
  if (changes.reviewers) setReviewers(mr, changes.reviewers);
  return apply(mr, changes);
}

function refuseSameBranch({ project, sourceProject, source }: MergeRequest, target: string) {
  if (project === sourceProject && source === target) {
    throw refuse(422, ["You can't use same project/branch for source and target"]);
  }
}

export function openMergeRequest(
  sourceProject: Project,
  project: Project,
  changes: MergeRequestChanges & { source: string; target: string },
): MergeRequest {
  const { settings } = project.lab;
  const { source, target } = changes;
  const mr: MergeRequest = {
    kind: 'MergeRequest',
    ...blank(project, project.mergeRequests.length + 1),
    sourceProject,
    source,
    target,
    versions: [],
    squash: ['always', 'default_on'].includes(settings.squashOption),
    removeSource: settings.removeSourceBranchAfterMerge,
    shouldRemoveSource: null,
    allowCollaboration: false,
    reviewers: new Map(),
    approvals: new Map(),
    changesRequestedBy: new Set(),
    headPipeline: null,
    autoMerge: null,
    merged: null,
    mergeError: null,
    rebasing: false,
    blockedBy: null,
    unchecked: true,
    stale: null,
    delays: { head: new Delay(), preparing: new Delay(), checking: new Delay(), approvals: new Delay() },
  };
  refuseSameBranch(mr, target);
  refuseDuplicate(mr);
  validate(changes);
  if (!sourceProject.refs.branch(source)) throw refuse(400, { source_branch: ['does not exist'] });
  if (!project.refs.branch(target)) throw refuse(400, { target_branch: ['does not exist'] });

  project.mergeRequests.push(mr);
  const commands = applyToMergeRequest(mr, changes);
  reloadDiff(mr);
  // The first check of a new MR needs no asking.
  mr.unchecked = false;
  updateHeadPipeline(mr);
  announce(mr, 'opened', true);
  runCommands(mr, commands);
  return mr;
}

/** A new target need not exist. That of a merged MR is ignored. */
export function editMergeRequest(mr: MergeRequest, changes: MergeRequestChanges) {
  demandEditRight(mr, ROLES.developer);
  validate(changes);
  const target = mr.state === 'merged' ? mr.target : (changes.target ?? mr.target);
  refuseSameBranch(mr, target);
  if (mr.state === 'opened' || changes.stateEvent === 'reopen') refuseDuplicate(mr, target);
  const wasDraft = isDraft(mr);
  const commands = applyToMergeRequest(mr, changes);
  if (isDraft(mr) !== wasDraft)
    systemNote(mr, `marked this merge request as **${wasDraft ? 'ready' : 'draft'}**`);
  if (isDraft(mr) && carOf(mr)) stopAutoMerge(mr, 'the merge request is marked as draft');
  retarget(mr, target);
  if (changes.stateEvent) setState(mr, changes.stateEvent);
  runCommands(mr, commands);
}

function parseNote(body: string) {
  if (body.trim() === '') throw refuse(400, `400 Bad request - Note {:note=>["can't be blank"]}`);
  if (body.length > 1_000_000)
    throw refuse(400, '400 Bad request - Note {:note=>["is too long (maximum is 1000000 characters)"]}');
  return extractCommands(body);
}

/** Null if it held nothing but quick actions. */
export function comment(item: Issuable, body: string, placement?: Placement): Note | null {
  const { text, commands } = parseNote(body);
  const note = text.trim() ? addNote(item, text, placement) : null;
  runCommands(item, commands);
  return note;
}

export function editComment(item: Issuable, note: Note, body: string) {
  const { lab } = item.project;
  const { text, commands } = parseNote(body);
  note.body = text;
  note.updatedAt = item.updatedAt = lab.now();
  if (!text.trim()) item.notes.splice(item.notes.indexOf(note), 1);
  runCommands(item, commands);
}
