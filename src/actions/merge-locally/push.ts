import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { prLabel } from '../../forge/registry.js';
import { isAncestor } from '../../git/ancestry.js';
import { fetchBranches, pushCommand } from '../../git/remote.js';
import type { LocalMergeInput } from '../../workflows/landing/input.js';
import { fetchedHeadsOf, requireRemote } from '../../workflows/remote/connection.js';
import { Publisher, type Push } from '../../workflows/remote/publish.js';
import { divergedError } from './trunk.js';

export async function fetchForPush(stacks: Stacks, path: string[]): Promise<void> {
  const { project } = stacks;
  const { remote } = project.settings;
  await requireRemote(project, remote);
  const names = path.map((branch) => stacks.remoteNameOf(branch));
  await fetchBranches(project.repo, remote, [stacks.trunkOf(path[0]).name, ...names]);
}

/** Pushes trunk and, in the same push, deletes the landed branches. Returns those. `before` is from before they landed. */
export async function pushTrunk(
  operation: Operation,
  before: Stacks,
  path: string[],
  input: LocalMergeInput,
): Promise<string[]> {
  const { remote } = operation.project.settings;
  const stacks = await operation.read();
  const { name: trunk, tip, remoteTip: remoteTrunk } = stacks.trunkOf(before.trunkOf(path[0]).name);
  const deletions = input.noDelete ? [] : await findDeletions(before, path);
  for (const { branch, before: pushed } of deletions) {
    const describe = (commits: string): string => `Deleting ${branch} on ${remote} drops ${commits}.`;
    if (pushed) operation.objects.ledger.release({ branch, tips: [pushed], describe, acceptsAmends: true });
  }
  try {
    // The push has a lease, which would let it rewind what a fetch has brought in since trunk was checked.
    const isForward = remoteTrunk === null || (await isAncestor(operation.repo.git, remoteTrunk, tip));
    if (!isForward) throw divergedError(trunk);
    const publisher = new Publisher(operation, { remote, trunk, forge: null }, { noVerify: input.noVerify });
    await publisher.push([{ branch: trunk, before: remoteTrunk, after: tip }, ...deletions]);
  } catch (error) {
    if (error instanceof StitchError) {
      error.outcome = `The branches have landed on the local ${trunk} only.`;
      error.hints = [
        'take that back with `st undo` and run the command again',
        `or push it yourself with \`${pushCommand(remote, trunk)}\``,
      ];
    }
    throw error;
  }
  return deletions.map(({ branch }) => branch);
}

/** The branches of `path` that the remote has just as this clone left them. */
async function findDeletions(stacks: Stacks, path: string[]): Promise<Push[]> {
  const { project } = stacks;
  const { remote } = project.settings;
  const family = new Set(path.flatMap((branch) => [branch, ...stacks.childrenOf(branch)]));
  const open = [...family]
    .flatMap((branch) => stacks.meta(branch).pr ?? [])
    .filter((pr) => pr.state === 'open');
  if (open.length > 0) {
    const numbers = listOf(open.map(prLabel));
    project.host.reporter.warn(`The branches stay on ${remote}, as deleting them would close ${numbers}.`);
    return [];
  }
  const tips = await fetchedHeadsOf(stacks, remote, path);
  return path
    .filter((branch) => tips.get(branch) === stacks.meta(branch).pushed)
    .map((branch) => ({
      branch: stacks.remoteNameOf(branch),
      before: stacks.meta(branch).pushed,
      after: null,
    }));
}
