// With the merge strategy, a commit that was pushed stays in its branch's history for good.
import { StitchError } from '../../core/errors.js';
import { shellWord, shortId } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { findLanded } from '../../engine/replay/landed.js';
import type { Position } from '../../engine/replay/own-work.js';

export const NO_REWRITE = 'restack.strategy merge never rewrites what is pushed';
export const REBASE_HINT =
  'or, if the remote takes force-pushes, run `st config set restack.strategy rebase` first';

/** Whether any of `commits`, which are the branch's own, has to stay as it is. */
export function mustKeep(draft: Draft, { isPushed = () => true }: Position, commits: string[]): boolean {
  return draft.project.settings.restack.strategy === 'merge' && commits.some(isPushed);
}

/** For a command that would make other commits of the branch's. */
export async function requireUnpushed(draft: Draft, branch: string, hint: string): Promise<void> {
  if (draft.project.settings.restack.strategy !== 'merge') return;
  const position = (await Positions.load(draft, [branch])).of(branch);
  if (!mustKeep(draft, position, position.range)) return;
  throw new StitchError('refused', `${branch} is pushed, and ${NO_REWRITE}.`, {
    hints: [hint, REBASE_HINT],
    details: { branch },
  });
}

/** Refuses to take a pushed branch off commits that have not landed. */
export async function requireFreeToMove(draft: Draft, parents: Map<string, string>): Promise<void> {
  if (draft.project.settings.restack.strategy !== 'merge' || parents.size === 0) return;
  await draft.objects.store.flush();
  const positions = await Positions.load(draft, [...parents.keys(), ...parents.values()]);
  const { history } = positions;
  for (const [branch, parent] of parents) {
    const position = positions.of(branch);
    if (!mustKeep(draft, position, position.range)) continue;
    const beneath = [parent];
    for (const name of beneath)
      if (draft.isTracked(name)) beneath.push(parents.get(name) ?? draft.parentOf(name));
    const former = draft.parentOf(branch);
    if (beneath.includes(former)) continue;
    const trunk = draft.trunkOf(beneath.at(-1)).sharedTip;
    const { base } = position;
    const inherited = history.ownBetween([trunk, ...beneath.map((name) => draft.head(name))], base);
    if (inherited.length === 0 || (draft.isTracked(former) && draft.hasLanded(former))) continue;
    const work = { base: history.boundaryOf(inherited) ?? base, head: base };
    if ((await findLanded(draft.objects.store, history, trunk, [work])).size > 0) continue;
    throw cannotLeaveError(branch, position, { former, parent });
  }
}

/** Its history would hold the former parent's commits without their changes, and a merge of it would pass for theirs. */
export function cannotLeaveError(
  branch: string,
  { history, range }: Position,
  { former, parent }: { former: string; parent: string },
): StitchError {
  const picks = history.pickOrder(range).map((oid) => shortId(oid));
  return new StitchError(
    'refused',
    `${branch} was pushed with the commits of ${former}, and ${NO_REWRITE}. Merging it elsewhere could mark those as merged, without their changes.`,
    {
      hints: [
        `copy its work to a new branch: \`st create <name> --parent ${shellWord(parent)}\`, then \`git cherry-pick ${picks.join(' ')}\``,
        REBASE_HINT,
      ],
      details: { branch, parent: former },
    },
  );
}

/** Adds a commit with the same files, which puts `pushed` back in the history of a branch that was rewritten. */
export async function joinPushed(
  draft: Draft,
  branch: string,
  position: Position,
  pushed: string,
): Promise<void> {
  const { store, writer, ledger } = draft.objects;
  const { history, range, base } = position;
  const head = draft.head(branch);
  // Leaving it behind would hide the commits that both versions have.
  const sharesCommits = range.some((oid) => history.isAncestor(oid, pushed));
  const parents = sharesCommits ? [head, pushed] : [head, base, pushed];
  const { tree } = await store.commit(head);
  const text = `Merge the pushed version of ${branch}, keeping these files`;
  const joined = await writer.writeMerge({ tree, parents }, text);
  ledger.carry(head, joined);
  draft.setHead(branch, joined);
}
