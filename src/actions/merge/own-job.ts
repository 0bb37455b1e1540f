import type { CiEnvironment } from '../../ci/environment.js';
import { detectCi } from '../../ci/registry.js';
import { StitchError } from '../../core/errors.js';
import type { Env } from '../../core/host.js';
import type { Check, PullRequest } from '../../forge/forge.js';

/** The job that runs `st merge` is itself a pending check on the PR, and its earlier runs may be failed ones. */
export class OwnJob {
  private readonly ci: CiEnvironment | null;
  /** What its check is called. */
  private name: string | undefined;

  constructor(
    private readonly env: Env,
    private readonly ignored: string[],
  ) {
    this.ci = detectCi(env);
  }

  /** Copies of the PRs without this job's checks, or those that the user ignores. */
  leaveOut(pullRequests: PullRequest[]): PullRequest[] {
    for (const { status } of pullRequests)
      this.name = this.ci?.ownCheckName(this.env, status?.checks ?? [], this.name);
    return pullRequests.map((pullRequest) => {
      const { status } = pullRequest;
      if (!status) return pullRequest;
      const required = status.checks.find((check) => this.isLeftOut(check) && check.required);
      if (required) throw requiredError(required, this.ci?.ownCheckRemedy);
      return {
        ...pullRequest,
        status: { ...status, checks: status.checks.filter((check) => !this.isLeftOut(check)) },
      };
    });
  }

  private isLeftOut(check: Check): boolean {
    return this.ignored.includes(check.name) || (this.ci?.isOwnCheck(this.env, check, this.name) ?? false);
  }
}

function requiredError({ name }: Check, remedy = "take it off the branch's required checks"): StitchError {
  return new StitchError('not_ready', `The check ${name} is required, so it cannot be left out.`, {
    hints: [`if it is the job that runs \`st merge\`, it can never pass first: ${remedy}`],
  });
}
