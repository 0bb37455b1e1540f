import { isAncestor, lineBetween } from '../../git/ancestry.js';
import { changedPaths } from '../../git/changed-paths.js';
import {
  authorOf,
  listCommits,
  messageText,
  summarize,
  type Commit,
  type CommitSummary,
} from '../../git/commit.js';
import { GitConfig } from '../../git/config.js';
import { History } from '../../git/history.js';
import type { Draft } from '../graph/draft.js';
import { parentTree, type Replay } from '../replay/replay.js';
import type { Paused } from './paused.js';

/**
 * A git rebase tidies what it commits: it re-encodes, trims names, and drops lines that look like
 * comments. This puts the original bytes back, except where the user really reworded a message.
 * Returns the picks that the rebase left out.
 */
export async function restoreAuthorsAndMessages(draft: Draft, paused: Paused): Promise<CommitSummary[]> {
  const { branch, onto, picks, standsFor, mergeParents } = paused;
  const { store, writer } = draft.objects;
  const { git } = draft.project.repo;
  // The merge is there already: made by hand, or by a continue that was cut short.
  if (mergeParents?.[0] && (await isAncestor(git, mergeParents[0], draft.head(branch)))) return [];
  const [made, config] = await Promise.all([lineBetween(git, onto, draft.head(branch)), GitConfig.read(git)]);
  const commentStart = config.get('core.commentchar')?.replace(/^auto$/, '#') ?? '#';
  const gist = (commit: Commit): string => {
    const { name, email, date } = authorOf(commit);
    const lines = messageText(commit).split('\n');
    const text = lines.filter((line) => !line.startsWith(commentStart)).join('');
    return [name.replace(/[\s\p{P}]/gu, ''), email, date, text.replace(/\s/g, '')].join(' ');
  };

  const commits = await store.commits(made);
  let tip = onto;
  let left: CommitSummary[] = [];
  if (mergeParents) tip = await finishMerge(draft, paused, mergeParents, commits.shift());
  else if (standsFor)
    ({ tip, dropped: left } = await spreadResolution(draft, paused, standsFor, commits.shift()));
  const unmatched = standsFor ? [] : await store.commits(picks);
  const reworded: Commit[] = [];
  for (const commit of commits) {
    const alike = unmatched.filter((pick) => gist(pick) === gist(commit));
    const match = alike.find((pick) => messageText(pick) === messageText(commit)) ?? alike[0];
    if (match) unmatched.splice(unmatched.indexOf(match), 1);
    else reworded.push(commit);
    const original = match ?? commit;
    const isIntact =
      original.author === commit.author &&
      original.message.equals(commit.message) &&
      original.extraHeaders.join() === commit.extraHeaders.join();
    if (isIntact && commit.parents[0] === tip) {
      tip = commit.oid;
      continue;
    }
    tip = await writer.write({ ...original, tree: commit.tree, parents: [tip, ...commit.parents.slice(1)] });
    draft.rewrites.push([commit.oid, tip]);
  }
  draft.setHead(branch, tip);
  return [...left, ...(await withoutReworded(draft, unmatched, reworded)).map(summarize)];
}

/** A commit that matches no pick by its message stands for the first that changed the same files. */
async function withoutReworded(draft: Draft, picks: Commit[], reworded: Commit[]): Promise<Commit[]> {
  const { store } = draft.objects;
  const pathsOf = async (commit: Commit): Promise<string[]> =>
    (await changedPaths(store.repo.git, await parentTree(store, commit), commit.tree)).map(
      ({ path }) => path,
    );
  const left = new Set(picks);
  for (const commit of reworded) {
    const paths = new Set(await pathsOf(commit));
    for (const pick of left) {
      if (!(await pathsOf(pick)).some((path) => paths.has(path))) continue;
      left.delete(pick);
      break;
    }
  }
  return [...left];
}

/** With the merge strategy, the one pick's result is the files of a merge commit on the branch as it was. */
async function finishMerge(
  { objects }: Draft,
  { branch, parent, onto, head }: Paused,
  parents: string[],
  resolved: Commit | undefined,
): Promise<string> {
  const { tree } = resolved ?? (await objects.store.commit(onto));
  const { writeMerge } = await import('../replay/merge-parent.js');
  const merge = await writeMerge(objects, { tree, parents, head }, { branch, parent });
  if (resolved) objects.ledger.carry(resolved.oid, merge);
  else
    objects.store.repo.host.reporter.warn(
      `The merge keeps none of ${branch}'s own changes. \`st undo\` brings them back.`,
    );
  if (parents[2]) objects.ledger.leftBehind.push({ branch, before: parents[2], after: onto });
  return merge;
}

/** A branch with merges was rebased as one pick. This gives it its commits back, leading to the files of `resolved`. */
async function spreadResolution(
  draft: Draft,
  { branch, onto, head, picks }: Paused,
  range: string[],
  resolved: Commit | undefined,
): Promise<Pick<Replay, 'tip' | 'dropped'>> {
  const { objects } = draft;
  const { store, ledger } = objects;
  if (!resolved) {
    const commits = listCommits((await store.commits(range)).map(summarize), Infinity);
    store.repo.host.reporter.warn(
      `Nothing came of the pick that held all of ${branch}, so it no longer has ${commits}. \`st undo\` brings that back.`,
    );
    return { tip: onto, dropped: [] };
  }
  const start = await store.commit((await store.commit(picks[0] as string)).parents[0] as string);
  const base = start.parents[0] as string;
  const trunkTips = draft.trunkTips();
  const history = await History.load(store.repo.git, draft.trunkOf(branch).tip, [
    ...trunkTips,
    head,
    base,
    onto,
  ]);
  const { straighten } = await import('../replay/straighten.js');
  const result = await straighten(objects, { history, base, range, trunkTips }, onto, resolved.tree);
  draft.rewrites.push(...result.rewrites);
  ledger.carry(resolved.oid, result.tip);
  return result;
}
