import { StitchError } from '../../core/errors.js';
import type { Scope } from '../../engine/graph/scope.js';
import type { AgentChoice } from '../../agents/choose.js';
import type { Project } from '../../engine/project.js';
import { forgeKindOf } from '../../workflows/remote/connection.js';

export interface SubmitInput {
  scope: Scope;
  /** Push only. */
  noPr?: boolean;
  /** Overwrite other people's commits on the remote. */
  force?: boolean;
  /** Refuse, so that a person can be asked, rather than open a PR in place of one that was closed. */
  asksAboutClosed?: boolean;
  noVerify?: boolean;
  /** Left out, a new PR follows the `submit.draft` setting and an existing one stays as it is. */
  draft?: boolean;
  /** These two are for one branch: the one that the command was run for. */
  title?: string;
  body?: string;
  /** Have this agent describe each PR that is opened. */
  aiBody?: AgentChoice;
  /** The name of a PR template; null for none. */
  template?: string | null;
  reviewers?: string[];
  labels?: string[];
  assignees?: string[];
  /** Also register each stack as one of the forge's own. */
  native?: boolean;
  autoStash?: boolean;
  dryRun?: boolean;
}

/** The input with its scope worked out. */
export interface Request extends SubmitInput {
  /** The branch that the command was run for. */
  subject: string | null;
  /** Parents before children. */
  branches: string[];
}

export async function requireValidRequest(
  project: Project,
  { branches, subject, title, body }: Request,
): Promise<void> {
  if (branches.length === 0) {
    throw new StitchError('not_tracked', 'There is no tracked branch to submit.', {
      hints: ['start one with `st create`'],
    });
  }
  if ((title ?? body) !== undefined && !branches.includes(subject ?? '')) {
    throw new StitchError('invalid', 'A title or body is for one pull request.', {
      hints: ['say whose with `--branch <name>`'],
    });
  }
  if (title !== undefined && (title.trim() === '' || /[\r\n]/.test(title.trim()))) {
    throw new StitchError('invalid', 'The title must be one line of text.', {
      hints: ['give a longer text with `--body`, or leave `--title` out to use the first commit'],
    });
  }
  if ((title ?? body) === undefined) return;
  const { limits } = await forgeKindOf(project);
  requireAtMost('title', title, limits.title);
  requireAtMost('body', body, limits.body);
}

/** Generated text is cut to fit, but not what the user wrote. */
function requireAtMost(what: string, text: string | undefined, most: number): void {
  if (text === undefined || text.length <= most) return;
  throw new StitchError('invalid', `The ${what} has ${text.length} characters, and ${most} is the most.`, {
    hints: ['shorten it'],
  });
}
