import { History } from '../../git/history.js';
import { HEADS } from '../../git/refs.js';
import type { Draft } from '../graph/draft.js';
import { METADATA, parseMetadata } from '../graph/metadata.js';
import { releaseInherited } from '../replay/own-work.js';
import type { RefChange } from '../transaction/receipt.js';
import type { Paused } from './paused.js';

/**
 * The ledger does not outlive a process, and git made the paused branch's move behind its back. This enters both
 * again, so that the check names what the branches have lost from beneath their own commits.
 */
export async function accountForEarlierSteps(
  draft: Draft,
  changes: RefChange[],
  paused: Paused,
): Promise<void> {
  const { store, ledger } = draft.objects;
  const { branch, head, parent } = paused;
  const moves: { before: string; base: string; after: string }[] = [];
  for (const { ref, before, after } of changes) {
    const name = ref.slice(HEADS.length);
    if (!ref.startsWith(HEADS) || name === branch || before === null || after === null) continue;
    moves.push({ before, after, base: (await formerBase(draft, changes, name)) ?? after });
  }
  const tips = moves.flatMap(({ before, base }) => [before, base]);
  const history = await History.load(store.repo.git, paused.onto, [...tips, ...draft.trunkTips()]);
  for (const { before, base, after } of moves)
    for (const oid of history.between([base, ...draft.trunkTips()], before)) ledger.carry(oid, after);

  // What became of its own commits was the user's to decide, and those left out are reported.
  const after = draft.head(branch);
  const own = [...paused.picks, ...(paused.standsFor ?? []), ...paused.dropped.map(({ oid }) => oid)];
  for (const oid of [...own, ...paused.rewrites.map(([before]) => before)]) ledger.carry(oid, after);
  // A backport waits on the base of its original, whose commits were never its own.
  for (const name of [branch, ...paused.remaining].filter((each) => draft.isTracked(each))) {
    const { backportOf, base, pinned } = draft.meta(name);
    const isNew = changes.some(({ ref, before }) => ref === HEADS + name && before === null);
    if (isNew && backportOf && pinned !== null && base !== null) ledger.settle(base);
  }
  releaseInherited(draft.objects, [head], { branch, parent });
  draft.noteReplacement({ branch, before: head, after });
}

async function formerBase(draft: Draft, changes: RefChange[], branch: string): Promise<string | null> {
  const blob = changes.find(({ ref }) => ref === METADATA + branch)?.before;
  if (!blob) return draft.hasRecord(branch) ? draft.meta(branch).base : null;
  const meta = parseMetadata(await draft.objects.store.read(blob, 'blob'));
  return 'reason' in meta ? null : meta.base;
}
