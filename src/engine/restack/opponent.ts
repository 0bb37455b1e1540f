import type { CommitSummary } from '../../git/commit.js';
import { History } from '../../git/history.js';
import type { Draft } from '../graph/draft.js';
import { findOtherSide, type Clash } from '../replay/other-side.js';

export interface Opponent extends CommitSummary {
  branch: string;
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
