import { messageOf } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { pushRemoteOf } from '../../engine/project.js';
import { fetchBranches, isShallow } from '../../git/remote.js';
import { deepenToTrunk } from '../../git/shallow.js';
import { ticketRefspecs } from '../tickets/exchange.js';
import { fetchedHeadsOf } from './connection.js';

/**
 * Fetches `bases` from the remote that holds trunk and `branches` from the one they are pushed to, with
 * enough history to compare them. Returns their tips there, by local name; a name in both lists is the base, if that exists.
 * `extraRefs` come along from trunk's remote if they can, which they cannot in a shallow clone.
 */
export async function fetchStacks(
  stacks: Stacks,
  { bases, branches, extraRefs = [] }: { bases: string[]; branches: string[]; extraRefs?: string[] },
): Promise<{ heads: Map<string, string>; onBaseRemote: Set<string> }> {
  const { project } = stacks;
  const trunk = stacks.trunkOf(branches[0]).name;
  const { repo, settings } = project;
  const pushRemote = pushRemoteOf(project);
  const localTips = branches.map((name) => stacks.head(name));
  const fetch = async (
    remote: string,
    localNames: string[],
    extraTips: string[],
  ): Promise<Map<string, string>> => {
    const names = localNames.map((name) => stacks.remoteNameOf(name));
    const tickets = remote === settings.remote ? ticketRefspecs(project) : [];
    const extras = remote === settings.remote && !isShallow(repo) ? extraRefs : [];
    await fetchBranches(repo, remote, names, [...tickets, ...extras]).catch((error: unknown) => {
      if (extras.length === 0 || !/couldn't find remote ref/.test(messageOf(error))) throw error;
      return fetchBranches(repo, remote, names, tickets);
    });
    await deepenToTrunk(repo, remote, trunk, names, extraTips);
    return fetchedHeadsOf(stacks, remote, localNames);
  };

  const isSplit = pushRemote !== settings.remote;
  // In a shallow clone, a fork's own trunk tells how far back its branches have to reach.
  const forked =
    isSplit && branches.length > 0
      ? await fetch(pushRemote, isShallow(repo) ? [trunk, ...branches] : branches, localTips)
      : new Map<string, string>();
  forked.delete(trunk);
  const base = await fetch(settings.remote, isSplit ? bases : [...bases, ...branches], [
    ...(stacks.exists(trunk) ? [stacks.head(trunk)] : []),
    ...localTips,
    ...forked.values(),
  ]);
  return { heads: new Map([...forked, ...base]), onBaseRemote: new Set(base.keys()) };
}
