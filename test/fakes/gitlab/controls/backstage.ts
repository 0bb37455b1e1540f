import { settle } from '../rules/auto-merge.js';
import { noticePushes } from '../rules/pushes.js';
import type { MergeRequest } from '../state/model.js';
import type { Project } from '../state/project.js';
import { snapshot } from '../state/snapshots.js';

/** An iid, or a source branch: its open MR, or else its newest. */
export type MergeRequestName = number | string;

/** Controls are what people and CI do behind the client's back. None of it counts as a request. */
export function backstage(project: Project) {
  const { lab } = project;

  function control<Args extends unknown[], Result>(action: (...args: Args) => Result) {
    return (...args: Args): Result => {
      void noticePushes(lab);
      try {
        return action(...args);
      } finally {
        settle(lab);
        void lab.publish();
      }
    };
  }

  function find(name: MergeRequestName): MergeRequest {
    const matches = project.mergeRequests.filter(({ iid, source }) => name === iid || name === source);
    const mr = matches.findLast(({ state }) => state === 'opened') ?? matches.at(-1);
    if (!mr) throw new Error(`The local GitLab has no merge request for ${name}`);
    return mr;
  }

  /** Acts as `user`, or else as a maintainer who is not the viewer. */
  function change(name: MergeRequestName, action: (mr: MergeRequest) => unknown, user = 'maintainer') {
    const mr = find(name);
    lab.actingAs(user, () => action(mr));
    return snapshot(mr);
  }

  function findProject(path: string): Project {
    const match = lab.projects.find((each) => each.path === path);
    if (!match) throw new Error(`The local GitLab has no project ${path}`);
    return match;
  }

  return { lab, control, find, change, findProject };
}
