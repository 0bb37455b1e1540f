import { AmbiguousError, StitchError } from '../core/errors.js';
import { listOf, shellWord } from '../core/text.js';
import { requireBranch, requireInStack, requireTracked, unreadableMetadata } from '../engine/graph/checks.js';
import type { Draft } from '../engine/graph/draft.js';
import { hasLongLivedName } from '../engine/graph/further-trunks.js';
import { newMeta } from '../engine/graph/metadata.js';
import { findSharing, unlistedTrunkError } from '../engine/graph/shared-branch.js';
import { adoptUpstreams } from '../engine/graph/upstreams.js';
import { pushRemoteOf, type Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import { branchNameProblem } from '../git/branch-name.js';
import { History } from '../git/history.js';
import { readRefsUnder } from '../git/refs.js';
import { trackingRef } from '../git/remote.js';
import { findBase, likeliestParents, wasCutFrom } from '../workflows/find-parent.js';
import { resolveTicket, ticketInName } from '../workflows/tickets/resolve.js';

export interface TrackInput {
  branch?: string;
  /** Inferred when left out. */
  parent?: string;
  /** Left out, a newly tracked branch takes the one in its name, or else its parent's. Null means none. */
  ticket?: string | null;
  dryRun?: boolean;
}

export interface Tracked {
  branch: string;
  parent: string;
  base: string;
  ticket: string | null;
  operation: string | null;
}

/** Records a branch's parent. No commit is rewritten. */
export async function trackBranch(project: Project, input: TrackInput): Promise<Tracked> {
  const chosenTicket =
    typeof input.ticket === 'string' ? (await resolveTicket(project, input.ticket)).id : input.ticket;
  return transact(project, { command: 'track', dryRun: input.dryRun }, async (operation) => {
    const tracked = await operation.change(async (draft) => {
      const branch = requireBranch(draft, input.branch);
      if (draft.isTrunk(branch)) requireTracked(draft, branch, 'track');
      requireUsableName(branch);
      const problem = draft.problems().get(branch);
      if (problem?.isNewerFormat) throw unreadableMetadata(branch, problem);
      operation.receipt.command = `track ${shellWord(branch)}`;

      const earlier = draft.hasRecord(branch) ? draft.meta(branch) : null;
      if (!earlier) await requireNotShared(draft, branch);
      const tips = [branch, ...draft.all()].map((name) => draft.head(name));
      const extraTips = [...draft.trunks.flatMap((trunk) => trunk.tips), earlier?.base].filter(
        (oid) => typeof oid === 'string',
      );
      const history = await History.load(project.repo.git, draft.defaultTrunk.tip, [...tips, ...extraTips]);
      const named = input.parent ?? (draft.isTracked(branch) ? draft.parentOf(branch) : undefined);
      const parent =
        named === undefined ? await inferParent(draft, history, branch) : requireParent(draft, branch, named);

      const keptBase = earlier?.parent === parent ? earlier.base : null;
      const isStillValid = keptBase !== null && history.isAncestor(keptBase, draft.head(branch));
      const base = isStillValid ? keptBase : await findBase(draft, history, branch, parent);
      const inherited = draft.isTracked(parent) ? draft.meta(parent).ticket : null;
      const usual = earlier ? earlier.ticket : ((await ticketInName(draft, branch)) ?? inherited);
      const ticket = chosenTicket === undefined ? usual : chosenTicket;
      draft.setMeta(branch, { ...(earlier ?? newMeta(parent, base)), parent, base, ticket });
      await takeUpstream(draft, branch);
      if (!earlier && draft.remoteNameOf(branch) !== branch) await requireNotShared(draft, branch);
      return { branch, parent, base, ticket };
    });
    return { ...tracked, operation: operation.id };
  });
}

async function requireNotShared(draft: Draft, branch: string): Promise<void> {
  const sharing = await findSharing(draft, branch);
  if (sharing?.isPlain) throw unlistedTrunkError(draft.remoteNameOf(branch), sharing.reason);
}

/** Tracked on another trunk, it would take that branch's commits for its own. */
async function requireNotCutFromUnlisted(
  draft: Draft,
  history: History,
  branch: string,
  trunk: string,
): Promise<void> {
  const { project } = draft;
  const head = draft.head(branch);
  const oldest = history.between(draft.trunkTips(trunk), head).at(-1);
  if (oldest === undefined) return;
  const prefix = trackingRef(project.settings.remote, '');
  const holders = await readRefsUnder(project.repo.git, [`--contains=${oldest}`, prefix]);
  for (const [ref, tip] of holders) {
    const name = ref.slice(prefix.length);
    if (name === branch || draft.isTrunk(name) || !hasLongLivedName(project, name)) continue;
    const joint = await History.load(project.repo.git, draft.head(trunk), [head, tip]);
    if (!wasCutFrom(joint, head, tip)) continue;
    throw new StitchError('refused', `${branch} holds commits of ${name}, which looks like a trunk.`, {
      hints: [
        `run \`st trunk --add ${shellWord(name)}\`, then track it again`,
        'or, if those commits are its own, name its parent with `--parent`',
      ],
      details: { branch },
    });
  }
}

async function takeUpstream(draft: Draft, branch: string): Promise<void> {
  const start = (await adoptUpstreams(draft)).get(branch);
  if (start === undefined) return;
  const remote = pushRemoteOf(draft.project);
  draft.project.host.reporter.warn(
    `${branch} was started from ${remote}/${start}, and will be pushed under its own name. To work on ${start} itself, or to stand on it, run \`st get ${shellWord(start)}\`.`,
  );
}

/** A fetch or `git update-ref` can make a branch that `git branch` would refuse. */
function requireUsableName(branch: string): void {
  const problem = branchNameProblem(branch);
  if (problem === null) return;
  throw new StitchError('invalid', `Cannot track ${shellWord(branch)}: ${problem}.`, {
    hints: [`give it another name with \`git branch -m -- ${shellWord(branch)} <name>\``],
  });
}

function requireParent(draft: Draft, branch: string, name: string): string {
  if (name === branch || draft.descendantsOf(branch).includes(name)) {
    throw new StitchError(
      'invalid',
      `${branch} cannot stand on ${name === branch ? 'itself' : `${name}, which stands on it`}.`,
      {
        hints: ['choose a parent that is beneath it'],
      },
    );
  }
  return requireInStack(draft, name);
}

async function inferParent(draft: Draft, history: History, branch: string): Promise<string> {
  const choices = likeliestParents(draft, history, branch);
  for (const trunk of choices.filter((name) => draft.isTrunk(name)))
    await requireNotCutFromUnlisted(draft, history, branch, trunk);
  if (choices.length === 1) return choices[0] as string;
  throw new AmbiguousError(`${branch} could stand on any of: ${choices.join(', ')}.`, choices, {
    hints: [`st track ${shellWord(branch)} --parent <branch>`],
  });
}

export interface Untracked {
  branches: string[];
  operation: string | null;
}

/** Forgets a branch's place in its stack. The branch and its commits stay. */
export async function untrackBranch(
  project: Project,
  input: { branch?: string; upstack?: boolean; dryRun?: boolean },
): Promise<Untracked> {
  return transact(project, { command: 'untrack', dryRun: input.dryRun }, async (operation) => {
    const branches = await operation.change((draft) => {
      const name = input.branch ?? requireBranch(draft);
      const branch = draft.problems().has(name) ? name : requireTracked(draft, name, 'untrack');
      operation.receipt.command = `untrack ${shellWord(branch)}`;
      const children = draft.childrenOf(branch);
      if (children.length > 0 && !input.upstack) {
        project.host.reporter.warn(`Still tracked, and still standing on ${branch}: ${listOf(children)}.`);
      }
      const names = [branch, ...(input.upstack ? draft.descendantsOf(branch) : [])];
      for (const each of names) draft.untrack(each);
      return names;
    });
    return { branches, operation: operation.id };
  });
}
