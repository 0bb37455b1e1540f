// `st sync --push`: a submit of only what a restack has left out of date on the remote.
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { pushRemoteOf } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { PullRequest } from '../../forge/forge.js';
import { isProtected } from '../../workflows/publishing/protected.js';
import { fetchedHeadsOf } from '../../workflows/remote/connection.js';
import type { Sent, Unsent } from '../../workflows/sync/sent.js';
import { submitIn } from './submit.js';

export async function pushAfterSync(operation: Operation, unsent: Unsent, noVerify: boolean): Promise<Sent> {
  const stacks = await operation.read();
  const due = await findOutdated(stacks, unsent);
  const sent: Sent = { pushed: [], retargeted: [] };
  for (const bottom of new Set(due.map((branch) => stacks.bottomOf(branch)))) {
    const existing = due.filter((branch) => stacks.bottomOf(branch) === bottom);
    const { branches } = await submitIn(
      operation,
      { scope: { reach: 'stack', branch: bottom }, noVerify },
      existing,
    );
    for (const { name: branch, pushed, pr } of branches) {
      if (pushed) sent.pushed.push(branch);
      if (pr?.number && pr.base !== unsent.pullRequests.get(branch)?.base)
        sent.retargeted.push({ branch, number: pr.number, base: pr.base });
    }
  }
  return sent;
}

/**
 * The branches whose PR stands on an older parent than they do, with those beneath them, parents first.
 * Going by the remote, and not by what this sync restacked, lets a rerun finish after a failed push.
 */
async function findOutdated(stacks: Draft, { branches, stuck, pullRequests }: Unsent): Promise<string[]> {
  const { project } = stacks;
  const openOf = (branch: string): PullRequest | undefined =>
    pullRequests.get(branch)?.state === 'open' ? pullRequests.get(branch) : undefined;
  const isOurs = (branch: string): boolean => !isProtected(stacks, branch) && !openOf(branch)?.queued;
  const lineOf = (branch: string): string[] =>
    [...stacks.ancestorsOf(branch), branch].filter((name) => !stacks.hasLanded(name) && isOurs(name));
  const proposed = stacks.ordered(branches).filter((branch) => openOf(branch) && isOurs(branch));
  if (proposed.length === 0) return [];
  await stacks.objects.store.flush();
  const lines = stacks.ordered(proposed.flatMap(lineOf));
  const heads = await fetchedHeadsOf(stacks, pushRemoteOf(project), proposed);
  const positions = await Positions.load(stacks, lines, { trunk: 'pushed', extraTips: [...heads.values()] });

  const due = proposed.filter((branch) => {
    const head = heads.get(branch);
    const isOutdated =
      openOf(branch)?.base !== stacks.remoteNameOf(stacks.parentOf(branch)) ||
      (head !== undefined && !positions.history.isAncestor(positions.of(branch).base, head));
    const line = lineOf(branch);
    if (!isOutdated || line.some((name) => stuck.includes(name) || positions.of(name).needsRestack))
      return false;
    const unproposed = line.find((name) => !openOf(name));
    if (unproposed !== undefined)
      project.host.reporter.warn(
        `${branch} was not pushed, as it stands on ${unproposed}, which has no open PR. \`st submit\` sends both.`,
      );
    return unproposed === undefined;
  });
  return stacks.ordered(due.flatMap(lineOf));
}
