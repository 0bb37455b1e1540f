import { groupBy } from '../../core/group-by.js';
import { shellWord } from '../../core/text.js';
import { commitsBetween, descendantsUpTo } from '../../git/ancestry.js';
import { changedPaths } from '../../git/changed-paths.js';
import { listCommits, summarize } from '../../git/commit.js';
import { HEADS, readReflogs, type ReflogEntry } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';
import type { Draft } from '../graph/draft.js';
import type { Positions } from '../graph/positions.js';
import { pushRemoteOf } from '../project.js';
import { lineageOf } from '../replay/equivalence.js';
import { findLanded } from '../replay/landed.js';
import { REFLOG_PREFIX } from '../transaction/step.js';

/** These put new versions in place of a branch's commits, or drop one by name. Any other move only leaves them behind. */
const REWRITE = new RegExp(`^(commit|rebase|pull|rewritten during rebase|filter-|${REFLOG_PREFIX})`);

/**
 * Each of `branches` holds commits beneath its base that its parent no longer has. If the parent was only moved
 * off them, and they were never pushed there and are on no other branch, they become the branch's own.
 */
export async function adoptStrandedCommits(
  draft: Draft,
  positions: Positions,
  branches: string[],
): Promise<void> {
  const { repo, host } = draft.project;
  const refs = branches.flatMap((branch) => refsOf(draft, draft.parentOf(branch)));
  const reflogs = groupBy(await readReflogs(repo.git, [...new Set(refs)]), ({ ref }) => ref);
  for (const branch of branches) {
    const parent = draft.parentOf(branch);
    const base = draft.meta(branch).base as string;
    const [local = [], remote = []] = refsOf(draft, parent).map((ref) => reflogs.get(ref) ?? []);
    const since = await movesSinceLeaving(draft, parent, base, local);
    if (since === null) continue;
    const stranded = await onNoOtherBranch(draft, parent, base, remote);
    const start = positions.history.boundaryOf(stranded);
    if (start === null || (await wasRedone(draft, positions, parent, { stranded, start, since }))) continue;

    draft.updateMeta(branch, { base: start });
    // On trunk, or in a branch that was made just to hold it, a commit is being rescued. Otherwise it may be discarded.
    if (draft.isTracked(parent) && base !== draft.head(branch))
      draft.objects.ledger.holdDiscarded.add(branch);
    const commits = listCommits((await draft.objects.store.commits(stranded)).map(summarize));
    host.reporter.warn(
      `${parent} no longer has ${commits}. That was never pushed, so it is now part of ${branch}. If it is unwanted, drop it with \`git rebase -i ${shellWord(parent)} ${shellWord(branch)}\`.`,
    );
  }
}

function refsOf(draft: Draft, branch: string): string[] {
  const { project } = draft;
  return [
    HEADS + branch,
    trackingRef(
      draft.isTrunk(branch) ? project.settings.remote : pushRemoteOf(project),
      draft.remoteNameOf(branch),
    ),
  ];
}

/** The parent's reflog from the move that left `commit` behind, oldest first. Null if it was rewritten instead. */
async function movesSinceLeaving(
  draft: Draft,
  parent: string,
  commit: string,
  reflog: ReflogEntry[],
): Promise<ReflogEntry[] | null> {
  if (reflog.every(({ message }) => REWRITE.test(message))) return null;
  const above = await descendantsUpTo(
    draft.project.repo.git,
    commit,
    reflog.map(({ oid }) => oid),
  );
  const holders = new Set([commit, ...above]);
  const last = reflog.findIndex(({ oid }) => holders.has(oid));
  // Trunk may never have held it: a parent that has landed leaves its child on such a commit.
  const wasMadeAnew = !draft.isTrunk(parent) && reflog.at(-1)?.message.startsWith('branch: Created');
  const since = (last === -1 && wasMadeAnew ? reflog : reflog.slice(0, Math.max(last, 0))).toReversed();
  return since[0] && !REWRITE.test(since[0].message) ? since : null;
}

/** Children first. What stands on the parent does not count as holding them, as it is about to lose them too. */
async function onNoOtherBranch(
  draft: Draft,
  parent: string,
  tip: string,
  pushes: ReflogEntry[],
): Promise<string[]> {
  const above = new Set(draft.descendantsOf(parent));
  const holders = [
    ...draft.branchNames().flatMap((name) => (above.has(name) ? [] : draft.head(name))),
    ...pushes.map(({ oid }) => oid),
    draft.trunkOf(parent).remoteTip,
    draft.isTracked(parent) ? draft.meta(parent).pushed : null,
  ].filter((oid) => oid !== null);
  return [...(await commitsBetween(draft.project.repo.git, holders, [tip])).keys()];
}

/** Whether the parent has the work in another form, as after `git reset --soft` and a new commit. */
async function wasRedone(
  draft: Draft,
  { history }: Positions,
  parent: string,
  { stranded, start, since }: { stranded: string[]; start: string; since: ReflogEntry[] },
): Promise<boolean> {
  const { store } = draft.objects;
  const head = stranded[0] as string;
  const tip = draft.head(parent);
  if ((await findLanded(store, history, tip, [{ base: start, head }])).size > 0) return true;
  const lineages = new Set((await store.commits(history.between([head], tip))).map(lineageOf));
  if ((await store.commits(stranded)).every((commit) => lineages.has(lineageOf(commit)))) return true;

  const [left, next] = since;
  if (draft.isTrunk(parent) || !left || !next?.message.startsWith('commit')) return false;
  const { git } = store.repo;
  const [before, after] = await Promise.all([
    changedPaths(git, start, head),
    changedPaths(git, left.oid, next.oid),
  ]);
  return before.some(({ path }) => after.some((other) => other.path === path));
}
