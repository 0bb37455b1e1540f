import { comment, editIssue, openIssue, type Changes } from '../rules/editing.js';
import { link, removeIssue } from '../rules/issues.js';
import { close } from '../rules/lifecycle.js';
import { moveBranch, noticePushes } from '../rules/pushes.js';
import type { Token } from '../state/model.js';
import { Project } from '../state/project.js';
import { issueSnapshot, type MergeRequestEvent, type PushEvent } from '../state/snapshots.js';
import { backstage } from './backstage.js';

export function issueControls(project: Project) {
  const { lab, control } = backstage(project);

  function find(iid: number) {
    const issue = project.issues.find((each) => each.iid === iid);
    if (!issue) throw new Error(`The local GitLab has no issue ${iid}`);
    return issue;
  }

  return {
    issues: control(() => project.issues.map(issueSnapshot)),
    issue: control((iid: number) => issueSnapshot(find(iid))),
    openIssue: control(({ blockedBy = [], ...fields }: Changes & { title: string; blockedBy?: number[] }) => {
      const issue = lab.actingAs('maintainer', () => openIssue(project, fields));
      for (const iid of blockedBy) link(issue, find(iid), 'is_blocked_by');
      return issue.iid;
    }),
    editIssue: control((iid: number, changes: Changes) =>
      lab.actingAs('maintainer', () => editIssue(find(iid), changes)),
    ),
    commentOnIssue: control((iid: number, body: string, author = 'reviewer') =>
      lab.actingAs(author, () => comment(find(iid), body)?.id),
    ),
    deleteIssue: control((iid: number) => removeIssue(find(iid))),
  };
}

export function projectControls(project: Project) {
  const { lab, control, findProject } = backstage(project);
  return {
    /** By default it is the viewer's, with the scope `api`. */
    addToken: control((token: string, details: Partial<Token> = {}) => {
      lab.tokens.set(token, { user: lab.settings.viewer, scopes: ['api'], ...details });
    }),

    /** The levels are 30 for developers, 40 for maintainers and 0 for nobody. Null removes the protection. */
    protect: control((name: string, levels: Parameters<Project['protect']>[1] | null = {}) => {
      if (levels) project.protect(name, levels);
      else project.protections.delete(name);
    }),
    /** Replaces the approval rule of that name. */
    requireApprovals: control(
      (
        required: number,
        { name = 'All Members', users = [] as string[], branches = [] as string[] } = {},
      ) => {
        const rule = { id: lab.nextId(), name, required, users, branches };
        const known = project.approvalRules.find((each) => each.name === name);
        if (known) Object.assign(known, rule);
        else project.approvalRules.push(rule);
      },
    ),

    deleteBranch: control((branch: string) => {
      if (!project.refs.branch(branch)) throw new Error(`The local GitLab has no branch ${branch}`);
      moveBranch(project, branch, null);
    }),
    /** Returns the fork's id. */
    addFork: control(({ gitDir, repo }: { gitDir: string; repo: string }) => {
      lab.projects.push(new Project(lab, repo, gitDir, project));
      return findProject(repo).id;
    }),
    deleteFork: control((path: string) => {
      const fork = findProject(path);
      for (const mr of lab.openMergeRequests()) if (mr.sourceProject === fork) close(mr);
      lab.projects.splice(lab.projects.indexOf(fork), 1);
      fork.refs.close();
    }),
    moveProject: control((path: string) => void project.paths.unshift(path)),

    /** Every quick action that has run, oldest first. */
    quickActions: () => [...lab.quickActions],
    resetRateLimit: () => lab.windows.clear(),

    onPush: control((listener: (event: PushEvent) => unknown) => lab.pushes.listen(listener)),
    onMrEvent: control((listener: (event: MergeRequestEvent) => unknown) => lab.events.listen(listener)),
    /** Notices pushes now. Requests and the other controls do that by themselves. */
    refresh: async () => void (await noticePushes(lab)),
  };
}
