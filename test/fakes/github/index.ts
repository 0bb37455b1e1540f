import { checkControls } from './controls/checks.js';
import { issueControls } from './controls/issues.js';
import { landingControls } from './controls/landing.js';
import { pullControls } from './controls/pulls.js';
import { repositoryControls } from './controls/repository.js';
import type { InterceptAction, Matcher } from '../common/http/intercepts.js';
import { Server } from '../common/http/server.js';
import { gitHubService } from './http/server.js';
import { noticePushes } from './rules/pushes.js';
import { Hub } from './state/hub.js';
import type { Settings } from './state/settings.js';

export type { Request } from './http/messages.js';
export type { PullEvent, PushEvent } from './state/events.js';
export type { PullSnapshot } from './state/pull.js';
export type { MergeMethod, Settings } from './state/settings.js';

export interface GitHubOptions {
  /** An existing bare repository. */
  gitDir: string;
  /** `owner/name`. */
  repo: string;
  port?: number;
  settings?: Partial<Settings>;
  onViolation?: (violation: string) => void;
}

export type GitHub = Awaited<ReturnType<typeof startGitHub>>;

/** Starts the local GitHub in this process. README.md beside this file describes it. */
export async function startGitHub({ gitDir, repo, port = 0, settings, onViolation }: GitHubOptions) {
  const hub = new Hub(onViolation);
  Object.assign(hub.settings, settings);
  const repository = hub.addRepository(repo, gitDir);
  const controls = {
    ...pullControls(repository),
    ...issueControls(repository),
    ...checkControls(repository),
    ...landingControls(repository),
    ...repositoryControls(repository),
  };
  const server = new Server(gitHubService(hub, controls));
  const removeHooks = () => hub.repositories.forEach((each) => each.close());
  hub.url = await server.listen(port).catch((error) => {
    removeHooks();
    throw error;
  });

  return {
    ...controls,

    /** The API root. GraphQL is at `/graphql` under it. */
    url: hub.url,
    /** Every request so far, oldest first. A test may empty the list. */
    requests: server.requests,

    /** Mutable. Pushes made so far are taken in first, under the settings that they were made under. */
    get settings() {
      void noticePushes(hub);
      return hub.settings;
    },

    intercept: (matcher: Matcher, action: InterceptAction) => server.intercepts.add(matcher, action),

    /** For a test that breaks the schemas on purpose: returns the violations and forgets them. */
    takeViolations: () => hub.violations.splice(0),

    /** Throws if any traffic broke GitHub's schemas, or asked for something that is not modelled. */
    async close() {
      await server.close();
      removeHooks();
      const violations = hub.violations.splice(0);
      if (violations.length > 0) {
        throw new Error(['The local GitHub recorded violations:', ...violations].join('\n- '));
      }
    },
  };
}
