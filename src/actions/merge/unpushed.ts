import { StitchError } from '../../core/errors.js';
import { plural, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';

/** A PR beside the local branch of the same name. */
interface Pair {
  pullRequest: PullRequest;
  remoteHead: string;
  /** The commit that this clone last pushed or took in. */
  pushed: string | null;
}

/** Merging PRs that differ from what the user sees here is almost never meant. A mere restack is no difference. */
export async function requireAllPushed(local: Draft, { path, branches }: RemoteStack): Promise<void> {
  const pairs = path
    .filter(({ head, fromFork }) => !fromFork && local.exists(head))
    .map((pullRequest): Pair => ({
      pullRequest,
      remoteHead: branches.headOf(pullRequest),
      pushed: local.isTracked(pullRequest.head) ? local.meta(pullRequest.head).pushed : null,
    }))
    .filter(
      ({ pullRequest, remoteHead, pushed }) => ![remoteHead, pushed].includes(local.head(pullRequest.head)),
    );
  if (pairs.length === 0) return;
  const positions = await Positions.load(
    local,
    pairs.map(({ pullRequest }) => pullRequest.head),
    { extraTips: pairs.flatMap(({ remoteHead, pushed }) => [remoteHead, pushed ?? remoteHead]) },
  );

  for (const pair of pairs) {
    const branch = pair.pullRequest.head;
    const label = prLabel(pair.pullRequest);
    const unsent = await countUnsent(local, positions, pair);
    if (unsent > 0) throw differs(pair, `${branch} has ${plural(unsent, 'commit')} that ${label} lacks.`);
    if (!local.isTracked(branch)) continue;

    const sent = branches.workOf(pair.pullRequest).range;
    const removed = (await withoutCopyIn(local.objects.store, sent, positions.of(branch).range)).length;
    if (removed > 0 && pair.pushed === pair.remoteHead)
      throw differs(pair, `${label} has ${plural(removed, 'commit')} that ${branch} no longer has.`);
    const skipped = findUnsubmittedAncestor(local, positions, pair);
    if (skipped) throw differs(pair, `${branch} stands on ${skipped}, which has not been submitted.`);
  }
}

async function countUnsent(
  local: Draft,
  positions: Positions,
  { pullRequest, remoteHead, pushed }: Pair,
): Promise<number> {
  const { history } = positions;
  const branch = pullRequest.head;
  const head = local.head(branch);
  const trunk = local.trunkOf(branch).remoteTip ?? head;
  // Nothing records what an untracked branch has pushed, so only what was added on top counts.
  if (!local.isTracked(branch))
    return history.isAncestor(remoteHead, head) ? history.between([remoteHead, trunk], head).length : 0;
  const sent = [...new Set([remoteHead, pushed ?? remoteHead])];
  const unsent = positions
    .of(branch)
    .range.filter((oid) => !sent.some((tip) => history.isAncestor(oid, tip)));
  const copies = sent.flatMap((tip) => history.between([head, trunk], tip));
  return (await withoutCopyIn(local.objects.store, unsent, copies)).length;
}

function findUnsubmittedAncestor(
  local: Draft,
  positions: Positions,
  { pullRequest, remoteHead }: Pair,
): string | undefined {
  return local.ancestorsOf(pullRequest.head).find((name) => {
    const { pr, pushed } = local.meta(name);
    const isUnknownOnRemote = pr === null && pushed === null && name !== pullRequest.base;
    return (
      isUnknownOnRemote &&
      positions.of(name).range.some((oid) => !positions.history.isAncestor(oid, remoteHead))
    );
  });
}

function differs({ pullRequest }: Pair, message: string): StitchError {
  const { head: branch, number } = pullRequest;
  return new StitchError('refused', message, {
    hints: [`bring ${prLabel(pullRequest)} up to date with \`st submit --branch ${shellWord(branch)}\``],
    details: { branch, number },
  });
}
