import { detectCi } from '../../ci/registry.js';
import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { PullRequestPool } from './pool.js';
import { findTarget } from './target.js';

/** Nothing says which PR a command is about. */
export class UnnamedError extends StitchError {}

/** The PR that `target` names, or else a job's event, or else the current branch. `command` is for the hint. */
export function findNamed(
  forge: Forge,
  local: Stacks,
  target: string | undefined,
  command: string,
): Promise<PullRequest> {
  const hints = [`name it: \`${command} <pr>\``];
  const { env } = local.project.host;
  const ci = detectCi(env);
  let name = target ?? local.current;
  try {
    if (ci && target === undefined) name = forge.kind.label(ci.pullRequestOfEvent(env));
  } catch (error) {
    throw error instanceof StitchError ? new UnnamedError('invalid', error.message, { hints }) : error;
  }
  if (name === null || local.isTrunk(name)) {
    const where = name === null ? 'HEAD is not on a branch' : `${name} is a trunk`;
    throw new StitchError('invalid', `${where}, so it does not say which ${forge.kind.noun} is meant.`, {
      hints,
    });
  }
  return findTarget(forge, new PullRequestPool(forge), local, { target: name });
}
