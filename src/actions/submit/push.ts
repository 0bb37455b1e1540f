import { StitchError } from '../../core/errors.js';
import { namedOnRemote } from '../../engine/graph/remote-names.js';
import { pushRemoteOf } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { hasHook } from '../../git/hooks.js';
import { PushError } from '../../git/remote.js';
import { NOTHING_PUSHED } from '../../workflows/publishing/protected.js';
import { Publisher } from '../../workflows/remote/publish.js';
import { needsPush, type Outgoing } from './plan.js';

export interface PushContext {
  forge: Forge | null;
  trunk: string;
  open: Map<string, PullRequest>;
  noVerify?: boolean;
}

/**
 * Pushes the branches that differ, points their PRs at their targets, and remembers what was pushed.
 * Returns the PRs that had to leave a native stack for that.
 */
export async function pushOutgoing(
  operation: Operation,
  outgoing: Outgoing[],
  { forge, trunk, open, noVerify }: PushContext,
): Promise<Set<number>> {
  const { repo } = operation;
  const pushes = outgoing
    .filter(needsPush)
    .map(({ remoteName, remoteHead, head }) => ({ branch: remoteName, before: remoteHead, after: head }));
  const retargets = outgoing.flatMap(({ branch, target, trunk }) => {
    const pullRequest = open.get(branch);
    return pullRequest ? [{ pullRequest, base: target, trunk }] : [];
  });
  const hasPrePush = pushes.length > 0 && hasHook(repo, 'pre-push');
  if (hasPrePush && noVerify)
    repo.host.reporter.warn(
      'The pre-push hook was skipped. If it uploads Git LFS files, they were not sent.',
    );

  const target = { remote: pushRemoteOf(operation.project), trunk, forge };
  const localNames = new Map(outgoing.map(({ remoteName, branch }) => [remoteName, branch]));
  const setUpstream = (name: string): string => localNames.get(name) ?? name;
  const publisher = new Publisher(operation, target, { noVerify, setUpstream });
  try {
    await publisher.publish(pushes, retargets);
  } catch (error) {
    if (!(error instanceof StitchError) || error.code === 'interrupted') throw error;
    if (publisher.hasPushed) await recordPushed(operation, outgoing);
    else error.outcome = NOTHING_PUSHED;
    const reason = error instanceof PushError ? error.reason : null;
    if (reason === 'declined_here' && hasPrePush && !noVerify)
      error.hints.push('`--no-verify` skips the pre-push hook');
    if ((reason === 'rejected' || reason === 'not_atomic') && pushes.length > 1)
      error.hints.push('`st submit --only --branch <name>` pushes one branch at a time');
    throw error;
  }
  await recordPushed(operation, outgoing);
  return publisher.unstacked;
}

function recordPushed(operation: Operation, outgoing: Outgoing[]): Promise<void> {
  return operation.change((draft) => {
    for (const { branch, remoteName, head } of outgoing)
      if (draft.isTracked(branch))
        draft.updateMeta(branch, { pushed: head, ...namedOnRemote(branch, remoteName) });
  });
}
