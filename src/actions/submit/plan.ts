import { StitchError } from '../../core/errors.js';
import { listOf, plural, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { holdOn } from '../../engine/graph/metadata.js';
import { Positions } from '../../engine/graph/positions.js';
import { DEFAULT_KIND, prLabel } from '../../forge/registry.js';
import { subjectOf, type Commit } from '../../git/commit.js';
import { isProtected, NOTHING_PUSHED } from '../../workflows/publishing/protected.js';
import { pushCommand } from '../../git/remote.js';
import { requireNoLockedWork } from './locked-work.js';
import type { Survey } from './survey.js';

/** One branch that is to go to the remote. */
export interface Outgoing {
  branch: string;
  remoteName: string;
  head: string;
  /** Its tip on the remote, before the push. */
  remoteHead: string | null;
  /** The commit that its own commits begin after. */
  base: string;
  /** The branch that its PR targets, by its name on the remote. */
  target: string;
  trunk: string;
  /** It is pushed to a fork, and gets no PR until `target` has landed. */
  deferred: boolean;
  /** Oldest first. */
  commits: Commit[];
}

export function needsPush({ head, remoteHead }: Outgoing): boolean {
  return head !== remoteHead;
}

/** Leaves out, and names, branches that must not be pushed or could not have a PR. */
export async function planOutgoing(
  draft: Draft,
  branches: string[],
  { remoteHeads, onBaseRemote, open, fork, forge }: Survey,
  withPullRequests: boolean,
): Promise<Outgoing[]> {
  const { reporter } = draft.project.host;
  const kind = forge?.kind ?? DEFAULT_KIND;
  await draft.objects.store.flush();
  const extraTips = [...remoteHeads.values()];
  const positions = await Positions.load(draft, branches, { trunk: 'pushed', extraTips });
  const { history } = positions;
  const outgoing = new Map<string, Outgoing>();
  for (const branch of draft.ordered(branches)) {
    const { base, range } = positions.of(branch);
    if (draft.hasLanded(branch) || isProtected(draft, branch)) {
      reporter.warn(
        `${branch} ${draft.hasLanded(branch) ? 'has landed' : `is ${holdOn(draft.meta(branch)) ?? 'frozen'}`}, so it was not pushed.`,
      );
      continue;
    }
    const pullRequest = open.get(branch);
    if (pullRequest?.queued) {
      reporter.warn(
        `${prLabel(pullRequest)} is in the merge queue, so ${branch} was neither restacked nor pushed.`,
      );
      continue;
    }
    if (withPullRequests && range.length === 0) {
      reporter.warn(`${branch} has no commits of its own, so it was not submitted.`);
      continue;
    }
    requireNoLockedWork(draft, positions, branch, remoteHeads);
    let parent = draft.parentOf(branch);
    while (draft.isTracked(parent) && positions.of(parent).range.length === 0)
      parent = draft.parentOf(parent);
    const targetTip = draft.isTrunk(parent)
      ? draft.trunkOf(branch).remoteTip
      : (outgoing.get(parent)?.head ?? remoteHeads.get(parent));
    // A PR's base must be a branch of the repository that the PR is in.
    const isOnlyInFork = fork !== null && !draft.isTrunk(parent) && !onBaseRemote.has(parent);
    if (withPullRequests && !targetTip && !isOnlyInFork) throw missingTargetError(draft, branch, parent);
    const target =
      pullRequest && isOnlyInFork
        ? pullRequest.base
        : pullRequest && !targetTip
          ? draft.trunkOf(branch).name
          : draft.remoteNameOf(parent);
    const deferred = withPullRequests && isOnlyInFork && !pullRequest;
    const unpushed = targetTip ? history.between([targetTip], base) : [];
    if (unpushed.length > 0) {
      reporter.warn(
        `${branch} stands on ${plural(unpushed.length, 'commit')} of ${parent} that the remote lacks. Push ${parent}, or they show as part of ${branch}.`,
      );
    }
    const commits = await draft.objects.store.commits(history.authored(range));
    const remoteHead = remoteHeads.get(branch) ?? null;
    if (kind.draftingSubject && pullRequest?.draft === false && remoteHead) {
      const added = history.between([remoteHead], draft.head(branch));
      const drafting = commits.find(
        (commit) => added.includes(commit.oid) && kind.draftingSubject?.test(subjectOf(commit)),
      );
      if (drafting) {
        reporter.warn(
          `${kind.name} makes ${prLabel(pullRequest)} a draft when "${subjectOf(drafting)}" is pushed. \`st submit --ready\` marks it ready again.`,
        );
      }
    }
    outgoing.set(branch, {
      branch,
      remoteName: draft.remoteNameOf(branch),
      head: draft.head(branch),
      remoteHead,
      base,
      target,
      trunk: draft.trunkOf(branch).name,
      deferred,
      commits,
    });
  }
  const waiting = [...outgoing.values()].filter(({ deferred }) => deferred).map(({ branch }) => branch);
  if (waiting.length > 0) {
    reporter.warn(
      `A ${kind.noun} cannot target a branch of a fork, so none is opened yet for ${listOf(waiting)}. ` +
        'Each time the branch beneath lands, `st sync` and `st submit` open the next.',
    );
  }
  return [...outgoing.values()];
}

function missingTargetError(draft: Draft, branch: string, target: string): StitchError {
  const hint =
    draft.isTracked(target) && !isProtected(draft, target)
      ? `submit them together with \`st submit --downstack --branch ${shellWord(branch)}\``
      : `push it with \`${pushCommand(draft.project.settings.remote, target, draft.remoteNameOf(target))}\``;
  return new StitchError('invalid', `${branch} stands on ${target}, which is not on the remote.`, {
    outcome: NOTHING_PUSHED,
    hints: [hint],
  });
}
