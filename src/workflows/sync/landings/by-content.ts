import { findLanded, type Work } from '../../../engine/replay/landed.js';
import { parentTree } from '../../../engine/replay/replay.js';
import type { Commit } from '../../../git/commit.js';
import { LANDED, landedOrKept, type Survey } from './survey.js';
import { TrunkPaths } from './trunk-paths.js';

/** Branches that may have landed as one change: a branch, or a stack from its bottom up to `top`. */
interface Run {
  /** Bottom first, without those that have no commits. */
  branches: string[];
  top: string;
  current: Work;
  /** The same work as it was pushed, where that differs. */
  pushed: Work[];
}

/**
 * Looks on trunk for the changes of branches that no PR vouches for. It climbs each stack only as far as
 * it has landed, since a change that undoes an unlanded parent's also looks as if trunk had it.
 */
export async function judgeByContent(survey: Survey): Promise<void> {
  const { draft } = survey;
  const trunkPaths = new TrunkPaths(survey);
  let level = draft.childrenOf(survey.trunk.name);
  while (level.length > 0) {
    const pending = level.filter((branch) => survey.outcomeOf(branch) !== 'landed');
    for (const branch of pending) {
      if (survey.fates.has(draft.parentOf(branch))) await survey.findParentIn(branch);
      if (isSpent(survey, branch)) survey.fates.set(branch, LANDED);
    }
    const runs = pending.flatMap((branch) => runsFrom(survey, branch));
    const works = runs.flatMap(({ current, pushed }) => [current, ...pushed]);
    const found = await survey.findOnTrunk(await trunkPaths.narrow(works));
    for (const run of runs) await judgeRun(survey, run, found);

    level = level
      .filter((branch) => survey.outcomeOf(branch) === 'landed' || isEmpty(survey, branch))
      .flatMap((branch) => draft.childrenOf(branch));
  }
}

/** Its PR merged into a parent that has since landed, and nothing is left on it. */
function isSpent(survey: Survey, branch: string): boolean {
  const hasMerged = survey.mergedPullRequestOf(branch) !== null && survey.outcomeOf(branch) !== 'reused';
  return hasMerged && isEmpty(survey, branch);
}

function isEmpty(survey: Survey, branch: string): boolean {
  return startOf(survey, branch) === survey.draft.head(branch);
}

/** Commits of a deleted parent, or of the local trunk alone, have to land along with the branch's own. */
function startOf(survey: Survey, branch: string): string {
  const { draft, history } = survey;
  const { base } = survey.positionOf(branch);
  const lostItsParent = ![draft.parentOf(branch), ''].includes(draft.meta(branch).parent);
  return lostItsParent || history.isAncestor(base, survey.trunk.tip) ? survey.forkOf(base) : base;
}

/** Shortest first. A branch with an open PR has not landed, unless one above it took it along. */
function runsFrom(survey: Survey, bottom: string): Run[] {
  const { draft, history } = survey;
  if (isEmpty(survey, bottom)) return [];
  const base = startOf(survey, bottom);
  // For each branch, those from `bottom` up to it that have commits, and the tips that it takes to reach them all.
  const lines = new Map<string, { branches: string[]; tips: string[] }>();
  return [bottom, ...draft.descendantsOf(bottom)].flatMap((top) => {
    const head = draft.head(top);
    const beneath = lines.get(draft.parentOf(top)) ?? { branches: [], tips: [] };
    lines.set(top, beneath);
    if (isEmpty(survey, top)) return [];
    const branches = [...beneath.branches, top];
    const leftOut = beneath.tips.filter((tip) => !history.isAncestor(tip, head));
    lines.set(top, { branches, tips: [...leftOut, head] });
    if (leftOut.length > 0 || survey.pullRequests.get(top)?.state === 'open') return [];
    const pushed = survey
      .pushedVersionsOf(top)
      .filter((version) => version !== head)
      .map((version) => ({
        base: version !== base && history.isAncestor(base, version) ? base : survey.forkOf(version),
        head: version,
      }));
    return [{ branches, top, current: { base, head }, pushed }];
  });
}

async function judgeRun(survey: Survey, run: Run, found: Set<Work>): Promise<void> {
  const { fates } = survey;
  // Once the bottom is settled, those above it are judged on their own.
  if (run.branches.length > 1 && run.branches.some((branch) => fates.has(branch))) return;
  const markLanded = (): void => run.branches.forEach((branch) => fates.set(branch, LANDED));
  const fate = fates.get(run.top);
  if (fate?.outcome === 'kept') {
    if (found.has(run.current) && (await haveEditsLanded(survey, run, fate.sent, fate.extra))) markLanded();
    return;
  }

  const sent = fate ? null : await landedVersionOf(survey, run, found);
  if (sent === null) return found.has(run.current) ? markLanded() : undefined;
  const extras = await Promise.all(run.branches.map((branch) => survey.commitsNotIn(branch, sent)));
  if (found.has(run.current) && (await haveEditsLanded(survey, run, sent, extras.flat())))
    return markLanded();
  for (const [index, branch] of run.branches.entries()) {
    const extra = extras[index] ?? [];
    const version = branch === run.top ? sent : survey.pushedVersionsOf(branch)[0];
    if (extra.length === 0 || version) fates.set(branch, landedOrKept(version ?? sent, extra));
  }
}

/** A pushed version that is on trunk. One that the branch has since been restacked onto is past history. */
async function landedVersionOf(survey: Survey, run: Run, found: Set<Work>): Promise<string | null> {
  const { draft, history, store } = survey;
  const isBottom = draft.isTrunk(draft.parentOf(run.top));
  const beneath = isBottom ? survey.forkOf(run.current.head) : survey.positionOf(run.top).base;
  const landed = run.pushed.filter((work) => found.has(work));
  const past = await findLanded(store, history, beneath, landed);
  return landed.find((work) => !past.has(work))?.head ?? null;
}

/** Whether trunk also shows what was done to the branches since `sent`, such as taking a file back out. */
async function haveEditsLanded(survey: Survey, run: Run, sent: string, extra: Commit[]): Promise<boolean> {
  const { history, store } = survey;
  const { head } = run.current;
  if (extra.length === 0 || sent === head || !history.exists(sent)) return true;
  // Edits that change no file leave no trace by which to tell.
  if ((await store.commit(sent)).tree === (await store.commit(head)).tree) return false;
  for (const commit of extra) if (commit.tree === (await parentTree(store, commit))) return false;
  return (await survey.findOnTrunk([{ ...run.current, earlierVersion: sent }])).size > 0;
}
