import { shortId } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { lineageOf } from '../../engine/replay/equivalence.js';
import { planJoin, replayJoin } from '../../engine/replay/join.js';
import { mergeTrees } from '../../engine/replay/merge-trees.js';
import { moveWork } from '../../engine/replay/move-work.js';
import type { OwnWork, Position } from '../../engine/replay/own-work.js';
import { replay, type Replay } from '../../engine/replay/replay.js';
import type { Conflict } from '../../engine/restack/plan.js';
import { listCommits, summarize, type Commit } from '../../git/commit.js';
import { remerge, wouldConflict } from '../../git/merge-tree.js';
import { fromFormerParent, hasEditedMerge } from './former-parent.js';

/** A branch that has changed both here and on the remote. */
export interface Sides {
  branch: string;
  /** The remote's version as git names it, such as `origin/api`. */
  label: string;
  ours: Position;
  theirs: { head: string; base: string };
  /** The last tip that both sides had, if any is known. */
  agreed: string | null;
  /** The side that gave the branch another parent since. */
  movedBy: 'ours' | 'theirs' | null;
}

export type Join =
  | { kind: 'joined'; head: string; base: string }
  /** `stop` is where a git rebase could take over. Without one, it takes a merge. */
  | { kind: 'conflict'; files: string[]; stop: Conflict | null };

/** Makes one version with the work of both, in memory. It moves no ref. */
export function joinSides(draft: Draft, sides: Sides): Promise<Join> {
  const join = draft.project.settings.restack.strategy === 'merge' ? joinWithoutForce : joinByRebase;
  return join(draft, sides);
}

async function joinByRebase(draft: Draft, sides: Sides): Promise<Join> {
  const { objects } = draft;
  const { branch, ours, theirs, agreed } = sides;
  const { history, trunkTips } = ours;
  const theirRange = history.ownBetween([theirs.base, ...trunkTips], theirs.head);
  if (history.hasMerges(theirRange) && agreed !== null && sides.movedBy !== 'ours') {
    // Their merges stay as they are when we have only added commits.
    const added = history.between([agreed], draft.head(branch));
    if (ours.range.includes(agreed) && !history.hasMerges(added)) {
      const onTop = await replay(objects, history.pickOrder(added), theirs.head);
      return conclude(draft, sides, theirs.base, onTop);
    }
  }
  const ourLine = await straightLine(draft, ours);
  const theirLine = await straightLine(draft, { ...ours, base: theirs.base, range: theirRange });
  if (!ourLine || !theirLine) return joinByMerge(draft, sides);

  const commitsUpTo = (tip: string | null): Promise<Commit[]> =>
    objects.store.commits(tip === null ? [] : history.pickOrder(history.between(trunkTips, tip)));
  const past = await commitsUpTo(agreed);
  // The side that kept its parent still has beneath it what the other has made the branch's own.
  const beneath = await commitsUpTo(sides.movedBy && (sides.movedBy === 'ours' ? theirs : ours).base);
  const inherited = new Set(beneath.map(lineageOf));
  const gained = new Set(past.filter((commit) => inherited.has(lineageOf(commit))).map(({ oid }) => oid));
  const plan = await planJoin(objects.store, { agreed: past, ours: ourLine, theirs: theirLine, gained });

  // Their base comes first, as there the next push only adds commits. Either side may need a newer one.
  const parent = draft.parentOf(branch);
  const parentTip = draft.isTrunk(parent) ? ours.parentTip : draft.head(parent);
  const bases = { ours: [ours.base, parentTip], theirs: [theirs.base, parentTip] };
  let conflict: Join | undefined;
  for (const base of new Set(sides.movedBy ? bases[sides.movedBy] : [...bases.theirs, ours.base])) {
    const join = conclude(draft, sides, base, await replayJoin(objects, plan, base));
    if (join.kind === 'conflict') {
      conflict ??= join;
      continue;
    }
    if (plan.revived.length > 0) {
      draft.project.host.reporter.warn(
        `${branch} keeps ${listCommits(plan.revived.map(summarize))}, which one side dropped and the other amended.`,
      );
    }
    return join;
  }
  return conflict as Join;
}

function conclude(draft: Draft, { branch, label, theirs }: Sides, base: string, result: Replay): Join {
  if (result.conflict) {
    const conflict = { ...result.conflict, joins: theirs.head };
    const stop = { branch, parent: label, parentTip: base, replay: { ...result, conflict } };
    return { kind: 'conflict', files: conflict.files, stop };
  }
  draft.rewrites.push(...result.rewrites);
  return { kind: 'joined', head: result.tip, base };
}

/** The work's commits, oldest first, with what its merges added as commits. Null if a merge has to stay. */
async function straightLine({ objects }: Draft, work: OwnWork): Promise<Commit[] | null> {
  const { history, range, base } = work;
  if (!history.hasMerges(range)) return objects.store.commits(history.pickOrder(range));
  const { tip, conflict } = await moveWork(objects, work, base);
  if (conflict) return null;
  const line: Commit[] = [];
  for (let oid = tip; oid !== base; oid = line[0]?.parents[0] as string) {
    line.unshift(await objects.store.commit(oid));
    if (line[0]?.parents.length !== 1) return null;
  }
  return line;
}

/** A merge of the two, unless ours has taken in more of a parent that it has left. Then its new commits go on theirs. */
async function joinWithoutForce(draft: Draft, sides: Sides): Promise<Join> {
  const { objects } = draft;
  const { branch, ours, theirs, agreed } = sides;
  const { history } = ours;
  const head = draft.head(branch);
  const left = await fromFormerParent(draft, branch, ours, theirs.head);
  if (left.length === 0 || history.isAncestor(theirs.head, head)) return joinByMerge(draft, sides);

  const strays = history.pickOrder(left);
  if (agreed !== null && history.isAncestor(agreed, head)) {
    const added = ours.range.filter(
      (oid) => ![agreed, theirs.head].some((tip) => history.isAncestor(oid, tip)),
    );
    if (!(await hasEditedMerge(objects.store, added))) {
      const picks = history.pickOrder(ours.range).filter((oid) => added.includes(oid));
      const onTop = await replay(objects, picks, theirs.head);
      if (!onTop.conflict || strays.length > 0) return conclude(draft, sides, theirs.base, onTop);
    }
  }
  const join = await joinByMerge(draft, sides);
  if (join.kind === 'joined' && join.base !== ours.base && strays.length > 0) {
    const commits = listCommits((await objects.store.commits(strays)).map(summarize));
    const revert = `git revert ${strays.toReversed().map(shortId).join(' ')}`;
    draft.project.host.reporter.warn(
      `${branch} keeps ${commits} from its former parent, as your own changes could not be told apart. To take that out, run \`${revert}\` on ${branch}.`,
    );
  }
  return join;
}

async function joinByMerge(
  draft: Draft,
  { branch, label, ours, theirs, agreed, movedBy }: Sides,
): Promise<Join> {
  const { store, writer, ledger } = draft.objects;
  const { history } = ours;
  const head = draft.head(branch);
  if (history.isAncestor(theirs.head, head)) return { kind: 'joined', head, base: ours.base };
  const parents = [head, theirs.head];
  let tree: string | null = null;
  let files: string[] = [];
  const isRewritten = agreed !== null && !parents.every((tip) => history.isAncestor(agreed, tip));
  if (!isRewritten && !(await wouldConflict(store.repo.git, head, theirs.head)))
    tree = await remerge(store, { parents });
  if (tree === null) {
    // After a rewrite, git's own merge base would bring back what was taken out.
    const start = agreed ?? history.mergeBase(head, theirs.head) ?? ours.base;
    const [was, mine, other] = (await store.commits([start, ...parents])) as [Commit, Commit, Commit];
    const merge = await mergeTrees(store, { base: was.tree, ours: mine.tree, theirs: other.tree });
    [tree, files] = [merge.tree, merge.conflicts ?? []];
  }
  if (tree === null) return { kind: 'conflict', files, stop: null };
  const tip = await writer.writeMerge({ tree, parents }, `Merge branch '${label}' into ${branch}`);
  ledger.carry(head, tip);
  const isOursNewer = ours.base !== theirs.base && history.isAncestor(theirs.base, ours.base);
  return {
    kind: 'joined',
    head: tip,
    base: (movedBy ? movedBy === 'ours' : isOursNewer) ? ours.base : theirs.base,
  };
}
