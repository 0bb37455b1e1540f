import { StitchError } from '../../core/errors.js';
import { plural, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';

/** A PR beside its local branch. */
interface Pair {
  branch: string;
  pullRequest: PullRequest;
  remoteHead: string;
  /** The commit that this clone last pushed or took in. */
  pushed: string | null;
}

/** Merging PRs that differ from what the user sees here is almost never meant. A mere restack is no difference. */
export async function requireAllPushed(local: Draft, { path, branches }: RemoteStack): Promise<void> {
  const pairs = path
    .map((pullRequest) => ({ pullRequest, branch: local.localNameOf(pullRequest.head) }))
    .filter(({ pullRequest, branch }) => !pullRequest.fromFork && local.exists(branch))
    .map(({ pullRequest, branch }): Pair => ({
      branch,
      pullRequest,
      remoteHead: branches.headOf(pullRequest),
      pushed: local.isTracked(branch) ? local.meta(branch).pushed : null,
    }))
    .filter(({ branch, remoteHead, pushed }) => ![remoteHead, pushed].includes(local.head(branch)));
  if (pairs.length === 0) return;
  const positions = await Positions.load(
    local,
    pairs.map(({ branch }) => branch),
    { extraTips: pairs.flatMap(({ remoteHead, pushed }) => [remoteHead, pushed ?? remoteHead]) },
  );

  for (const pair of pairs) {
    const { branch } = pair;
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
  { branch, remoteHead, pushed }: Pair,
): Promise<number> {
  const { history } = positions;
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
  { branch, pullRequest, remoteHead }: Pair,
): string | undefined {
  return local.ancestorsOf(branch).find((name) => {
    const { pr, pushed } = local.meta(name);
    const isUnknownOnRemote = pr === null && pushed === null && local.remoteNameOf(name) !== pullRequest.base;
    return (
      isUnknownOnRemote &&
      positions.of(name).range.some((oid) => !positions.history.isAncestor(oid, remoteHead))
    );
  });
}

function differs({ branch, pullRequest }: Pair, message: string): StitchError {
  const { number } = pullRequest;
  return new StitchError('refused', message, {
    hints: [`bring ${prLabel(pullRequest)} up to date with \`st submit --branch ${shellWord(branch)}\``],
    details: { branch, number },
  });
}
