import { messageText, summarize, type CommitSummary } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { originsIn } from '../../git/origin-line.js';
import type { Draft } from '../graph/draft.js';
import { findOtherSide, type Clash } from '../replay/other-side.js';

export interface Opponent extends CommitSummary {
  branch: string;
}

/** What people know the two sides of a backport's conflict as. */
export interface Copying {
  original: CommitSummary;
  trunk: string;
}

/** Null unless the branch is a backport that has yet to be put in its place, whose commits are only stand-ins. */
export async function findCopying(draft: Draft, branch: string, pick: string): Promise<Copying | null> {
  const meta = draft.isTracked(branch) ? draft.meta(branch) : null;
  if (meta?.backportOf === undefined || meta.pinned === null || meta.pushed !== null) return null;
  const { store } = draft.objects;
  const commit = await store.commit(pick);
  const oid = originsIn(messageText(commit)).at(-1) ?? pick;
  return { original: { ...summarize(commit), oid }, trunk: draft.trunkOf(branch).name };
}

/** The commit on the other side of a branch's conflict, and the lowest branch that has it. */
export async function findOpponent(draft: Draft, branch: string, clash: Clash): Promise<Opponent | null> {
  const commit = draft.isTracked(branch) ? await findOtherSide(draft.objects.store, clash) : null;
  if (!commit) return null;
  const ancestors = draft.ancestorsOf(branch);
  const foundation = draft.parentOf(ancestors[0] ?? branch);
  if (ancestors.length === 0) return { ...commit, branch: foundation };
  const tipsOf = (name: string): string[] =>
    draft.isTrunk(name) ? draft.trunkOf(name).tips : [draft.head(name)];
  const beneath = [foundation, ...ancestors];
  const history = await History.load(draft.project.repo.git, commit.oid, beneath.flatMap(tipsOf));
  const holder = beneath.find((name) => tipsOf(name).some((tip) => history.isAncestor(commit.oid, tip)));
  return { ...commit, branch: holder ?? draft.parentOf(branch) };
}
