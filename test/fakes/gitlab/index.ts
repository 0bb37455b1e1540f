import type { InterceptAction, Matcher } from '../common/http/intercepts.js';
import { Server, type Service } from '../common/http/server.js';
import { mergeRequestControls } from './controls/merge-requests.js';
import { pipelineControls } from './controls/pipelines.js';
import { issueControls, projectControls } from './controls/project.js';
import { answer, API, tokenOf } from './rest/dispatch.js';
import { endpointThrottled, throttled } from './rest/rate-limits.js';
import { passTime, settle } from './rules/auto-merge.js';
import { noticePushes } from './rules/pushes.js';
import { Lab } from './state/lab.js';
import { Project } from './state/project.js';
import type { Settings } from './state/settings.js';

export interface GitLabOptions {
  /** An existing bare repository. */
  gitDir: string;
  /** `group/name`, with any subgroups between. */
  repo: string;
  port?: number;
  settings?: Partial<Settings>;
  onViolation?: (violation: string) => void;
}

export type GitLab = Awaited<ReturnType<typeof startGitLab>>;

function service(lab: Lab, controls: Service['controls']): Service {
  return {
    name: 'GitLab',
    settings: lab.settings,
    controls,
    prepare: (request) => (request.token = tokenOf(request)),
    async carryOut(request) {
      await noticePushes(lab);
      passTime(lab);
      await lab.publish();
      lab.currentRequest++;
      const reply = answer(lab, request);
      // Copied here, so that the answer shows nothing of what the background jobs do next.
      const frozen = structuredClone(reply);
      settle(lab);
      await lab.publish();
      return frozen;
    },
    limitReply(_, { limit, retryAfter }) {
      if (limit === 'primary') return throttled(retryAfter ?? 0);
      const { status, body, headers } = endpointThrottled(retryAfter);
      return { status, body, headers };
    },
    noticePushes: () => noticePushes(lab),
    reportFailure: (error) => lab.reportFailure(error),
  };
}

/** Starts the local GitLab in this process. README.md beside this file describes it. */
export async function startGitLab({ gitDir, repo, port = 0, settings, onViolation }: GitLabOptions) {
  const lab = new Lab(onViolation);
  Object.assign(lab.settings, settings);
  const project = new Project(lab, repo, gitDir, null);
  lab.projects.push(project);
  const controls = {
    ...mergeRequestControls(project),
    ...pipelineControls(project),
    ...issueControls(project),
    ...projectControls(project),
  };
  const server = new Server(service(lab, controls));
  const removeHooks = () => lab.projects.forEach(({ refs }) => refs.close());
  try {
    lab.origin = await server.listen(port);
  } catch (error) {
    removeHooks();
    throw error;
  }

  return {
    ...controls,
    /** The API root, which ends in `/api/v4`. */
    url: lab.origin + API,
    origin: lab.origin,
    projectId: project.id,
    /** Every request so far, oldest first. A test may empty the list. */
    requests: server.requests,

    /** Mutable. Pushes made so far are taken in first, under the settings that they were made under. */
    get settings() {
      void noticePushes(lab);
      return lab.settings;
    },

    intercept: (matcher: Matcher, action: InterceptAction) => server.intercepts.add(matcher, action),
    takeViolations: () => lab.violations.splice(0),

    /** Throws if any request asked for something that GitLab ignores or that is not modelled. */
    async close() {
      await server.close();
      removeHooks();
      if (lab.violations.length === 0) return;
      throw new Error(['The local GitLab recorded violations:', ...lab.violations.splice(0)].join('\n- '));
    },
  };
}
