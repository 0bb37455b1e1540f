import { shellWord } from '../../core/text.js';
import { forkPointOf } from '../../git/ancestry.js';
import { authorOf, listCommits, summarize, type CommitSummary } from '../../git/commit.js';
import { HEADS, readReflogs } from '../../git/refs.js';
import type { Draft, Obstacle } from '../graph/draft.js';
import { addTrunkHint, denyTrunkHint } from '../graph/further-trunks.js';
import { holdOn } from '../graph/metadata.js';
import type { Positions } from '../graph/positions.js';
import { findSharing, looksLikeTrunk, mayBeUnlistedTrunk } from '../graph/shared-branch.js';
import type { TrunkChoice } from '../graph/trunk.js';
import { mergeAhead, type ExpectedReplay } from '../replay/merge-ahead.js';
import { clashOf } from '../replay/other-side.js';
import type { Position } from '../replay/own-work.js';
import type { Replay } from '../replay/replay.js';
import { correctedPositions } from './corrections.js';
import { findCopying, findOpponent, type Copying, type Opponent } from './opponent.js';
import { adoptOrphanedChildren } from './orphans.js';
import { planSteps, type StackView } from './planner.js';

export interface Restacked {
  branch: string;
  parent: string;
  before: string;
  after: string;
  /** Commits that became empty. */
  dropped: CommitSummary[];
}

export interface Conflict {
  branch: string;
  parent: string;
  parentTip: string;
  /** The replay up to the commit that conflicts. */
  replay: Replay & { conflict: NonNullable<Replay['conflict']> };
  against?: Opponent | null;
  copying?: Copying | null;
}

export interface RestackPlan {
  restacked: Restacked[];
  held: (Obstacle & { branch: string })[];
  conflicts: Conflict[];
  /** Branches that conflict or are held back, and those above them, in order. */
  unfinished: string[];
  trunk: TrunkChoice;
}

/** Puts each branch of the draft on its parent's tip. One that cannot move stays as it is, and the rest go on. */
export async function planRestack(
  draft: Draft,
  branches: string[],
  trunk: TrunkChoice = 'local',
): Promise<RestackPlan> {
  const plan: RestackPlan = { restacked: [], held: [], conflicts: [], unfinished: [], trunk };
  await draft.objects.store.flush();
  await adoptOrphanedChildren(draft, branches);
  if (draft.ordered(branches).length === 0) return plan;
  const positions = await correctedPositions(draft, draft.ordered(branches), trunk);
  draft.objects.ledger.history = positions.history;
  const ordered = draft.ordered(branches);
  const moves = foreseeMoves(draft, positions, ordered);
  if (moves.length > 0) draft.objects.writer.prepare();
  const { strategy } = draft.project.settings.restack;
  const known = await mergeAhead(draft.objects.store, strategy === 'rebase' ? moves : []);
  const view: StackView = {
    branches: ordered,
    headOf: (branch) => draft.head(branch),
    parentOf: (branch) => draft.parentOf(branch),
    positionOf: (branch) => (draft.hasLanded(branch) ? null : locate(draft, positions, branch)),
    mayMove: async (branch, position, hasParentMoved) => {
      if (!isRestackable(draft, branch, position, hasParentMoved)) return false;
      if (await isUnlistedTrunk(draft, branch, position)) return false;
      const obstacle = await draft.obstacleTo(branch);
      if (obstacle) plan.held.push({ branch, ...obstacle });
      return !obstacle;
    },
  };

  for await (const { branch, parent, onto, replay } of planSteps(draft.objects, view, { strategy, known })) {
    if (replay?.conflict) {
      const clash = clashOf(replay.tip, onto, replay.conflict);
      plan.conflicts.push({
        branch,
        parent,
        parentTip: onto,
        replay: { ...replay, conflict: replay.conflict },
        against: await findOpponent(draft, branch, clash),
        copying: await findCopying(draft, branch, clash.pick),
      });
      continue;
    }
    if (replay && draft.isTrunk(parent)) await warnOfUnpushedTrunk(draft, branch, positions.of(branch));
    draft.updateMeta(branch, { base: onto, pinned: null });
    const before = draft.head(branch);
    if (!replay || replay.tip === before) continue;
    draft.setHead(branch, replay.tip);
    draft.rewrites.push(...replay.rewrites);
    plan.restacked.push({ branch, parent, before, after: replay.tip, dropped: replay.dropped });
  }
  const stuck = [...plan.conflicts, ...plan.held].map(({ branch }) => branch);
  const waiting = new Set(stuck.flatMap((branch) => [branch, ...draft.descendantsOf(branch)]));
  return { ...plan, unfinished: ordered.filter((branch) => waiting.has(branch)) };
}

function isRestackable(draft: Draft, branch: string, position: Position, hasParentMoved: boolean): boolean {
  const { reporter } = draft.project.host;
  const { history, range, parentTip } = position;
  const hold = holdOn(draft.meta(branch));
  if (hold) {
    reporter.warn(`${branch} is ${hold}, so it was not restacked.`);
    return false;
  }
  // Replayed onto a parent that has yet to give them up, its commits would look empty and be dropped.
  if (hasParentMoved || !range.some((oid) => history.isAncestor(oid, parentTip))) return true;
  reporter.warn(`${branch} was not restacked, as ${draft.parentOf(branch)} must be restacked first.`);
  return false;
}

/** Git is asked only about a branch with merges or several authors, so that ordinary work costs nothing more. */
async function isUnlistedTrunk(draft: Draft, branch: string, { history, range }: Position): Promise<boolean> {
  if (range.length < 2 || draft.meta(branch).pinned !== null || !mayBeUnlistedTrunk(draft, branch))
    return false;
  const authors = new Set((await draft.objects.store.commits(range)).map((commit) => authorOf(commit).email));
  const sharing = authors.size > 1 || history.hasMerges(range) ? await findSharing(draft, branch) : null;
  if (!sharing?.isPlain) return false;
  const name = draft.remoteNameOf(branch);
  draft.project.host.reporter.warn(
    `${looksLikeTrunk(branch, sharing.reason)} It was not restacked: ${addTrunkHint(name)} or, ${denyTrunkHint(name)}.`,
  );
  return true;
}

/** Nothing is lost yet, but a user who was rescuing these commits is about to reset trunk. */
async function warnOfUnpushedTrunk(
  draft: Draft,
  branch: string,
  { history, base, parentTip }: Position,
): Promise<void> {
  const { name, tip, remoteTip } = draft.trunkOf(branch);
  if (parentTip !== remoteTip || !history.isAncestor(base, tip) || history.isAncestor(base, parentTip))
    return;
  const commits = (await draft.objects.store.commits(history.between([parentTip], base))).map(summarize);
  const reset = `git branch -f ${shellWord(name)} ${shellWord(`${draft.project.settings.remote}/${name}`)}`;
  draft.project.host.reporter.warn(
    `${branch} no longer has ${listCommits(commits)}, which is only on your own ${name}. If that belongs in ${branch}, run \`st undo\`, \`${reset}\` and \`st restack\`.`,
  );
}

/** A branch that needs restacking takes all above it along. */
function foreseeMoves(draft: Draft, positions: Positions, ordered: string[]): ExpectedReplay[] {
  const moves = new Map<string, ExpectedReplay>();
  for (const branch of ordered) {
    if (draft.hasLanded(branch) || holdOn(draft.meta(branch))) continue;
    const { base, parentTip, range, needsRestack } = positions.of(branch);
    const move =
      moves.get(draft.parentOf(branch)) ??
      (needsRestack && { from: base, onto: parentTip, picks: [] as string[] });
    if (!move) continue;
    for (const pick of positions.history.pickOrder(range)) move.picks.push(pick);
    moves.set(branch, move);
  }
  return [...new Set(moves.values())];
}

/** When a branch took its parent in by hand, and that has moved again, only the parent's reflog knows the base. */
async function locate(draft: Draft, positions: Positions, branch: string): Promise<Position> {
  const position = positions.of(branch);
  const { history, range } = position;
  const { base } = draft.meta(branch);
  const parent = draft.parentOf(branch);
  const head = draft.head(branch);
  if (!position.needsRestack || draft.isTrunk(parent)) return position;
  const { git } = draft.project.repo;
  const merged = new Set(range.flatMap((oid) => history.parentsOf(oid).slice(1)));
  if (range.some((oid) => merged.has(oid))) {
    const formerTips = new Set((await readReflogs(git, [HEADS + parent])).map(({ oid }) => oid));
    const version = range.find((oid) => merged.has(oid) && formerTips.has(oid));
    if (version) return positions.of(branch, version);
  }
  if (base !== null && history.isAncestor(base, head)) return position;
  const forkPoint = await forkPointOf(git, parent, head);
  return forkPoint !== null && range.includes(forkPoint) ? positions.of(branch, forkPoint) : position;
}
