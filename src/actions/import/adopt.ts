import type { Draft } from '../../engine/graph/draft.js';
import { newMeta, type BranchMeta } from '../../engine/graph/metadata.js';
import { namedOnRemote } from '../../engine/graph/remote-names.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { adoptOrphanedChildren } from '../../engine/restack/orphans.js';
import { History } from '../../git/history.js';
import { isObjectId } from '../../git/refs.js';
import type { ForeignBranch, ForeignStacks } from '../../importers/reader.js';
import { isTicketId } from '../../tickets/link.js';
import { findBase } from '../../workflows/find-parent.js';
import { ticketInName } from '../../workflows/tickets/resolve.js';

export type SkipReason = 'gone' | 'tracked' | 'unreadable' | 'cycle' | 'unrelated';

export interface Adoption {
  /** Parents before children. */
  adopted: string[];
  skipped: { branch: string; reason: SkipReason }[];
}

/** Tracks another tool's branches in the draft, leaving out those that the repository does not bear out. */
export async function adoptBranches(draft: Draft, foreign: ForeignStacks, force: boolean): Promise<Adoption> {
  const records = withoutPlaceholders(foreign.branches);
  for (const { name } of draft.trunks) records.delete(name);
  const skipped: Adoption['skipped'] = [];
  const earlier = new Map<string, BranchMeta | null>();
  const giveUp = (branch: string, reason: SkipReason): void => {
    const meta = earlier.get(branch);
    if (meta) draft.setMeta(branch, meta);
    else draft.untrack(branch);
    earlier.delete(branch);
    skipped.push({ branch, reason });
  };
  const rejectCycles = (): void => {
    // A record that is put back can close another cycle.
    const cyclic = [...draft.problems().keys()].filter((name) => earlier.has(name));
    for (const name of cyclic) giveUp(name, 'cycle');
    if (cyclic.length > 0) rejectCycles();
  };

  const problems = draft.problems();
  for (const [name, record] of records) {
    const meta = draft.hasRecord(name) ? draft.meta(name) : null;
    const problem = problems.get(name);
    const isLeftOver = foreign.supersedesRefs && meta?.stored.stitchVersion === undefined;
    if (!draft.exists(name)) skipped.push({ branch: name, reason: 'gone' });
    else if (problem && (problem.isNewerFormat || !force))
      skipped.push({ branch: name, reason: 'unreadable' });
    else if (meta && !force && !isLeftOver) skipped.push({ branch: name, reason: 'tracked' });
    else {
      earlier.set(name, meta);
      draft.setMeta(name, await metaOf(draft, record, meta));
    }
  }
  const hasLostParents = recordLostParents(draft, records, [...earlier.keys()]);
  rejectCycles();

  const tips = [...earlier.keys()].flatMap((name) => [
    draft.head(name),
    draft.head(draft.parentOf(name)),
    draft.meta(name).base,
  ]);
  const history = await History.load(
    draft.project.repo.git,
    draft.defaultTrunk.tip,
    [...tips, ...draft.trunkTips()].filter((oid) => oid !== null),
  );
  for (const name of draft.ordered(earlier.keys())) {
    const [{ base }, head, parent] = [draft.meta(name), draft.head(name), draft.parentOf(name)];
    if (history.mergeBase(draft.head(parent), head) === null) giveUp(name, 'unrelated');
    else if (base === null || !history.isAncestor(base, head))
      draft.updateMeta(name, { base: await findBase(draft, history, name, parent) });
  }
  rejectCycles();

  if (hasLostParents) await adoptOrphanedChildren(draft, [...earlier.keys()]);
  return { adopted: draft.ordered(earlier.keys()), skipped };
}

/** By name. Of two records of one branch, the first counts. */
function withoutPlaceholders(branches: ForeignBranch[]): Map<string, ForeignBranch> {
  const placeholders = new Map(
    branches.filter((each) => each.isPlaceholder).map((each) => [each.name, each]),
  );
  const records = new Map<string, ForeignBranch>();
  for (const branch of branches) {
    if (branch.name === '' || branch.isPlaceholder || records.has(branch.name)) continue;
    const line = new Set([branch.parent]);
    for (const name of line) line.add(placeholders.get(name)?.parent ?? name);
    records.set(branch.name, { ...branch, parent: [...line].at(-1) ?? '' });
  }
  return records;
}

function placeOf(draft: Draft, { parent, base }: ForeignBranch): BranchMeta {
  return { ...newMeta(parent || draft.defaultTrunk.name, ''), base: isObjectId(base) ? base : null };
}

/** What the other tool does not say is kept from the earlier record. */
async function metaOf(draft: Draft, record: ForeignBranch, earlier: BranchMeta | null): Promise<BranchMeta> {
  const place = placeOf(draft, record);
  let { ticket } = record;
  if (typeof ticket === 'string' && !isTicketId(ticket as unknown)) {
    draft.project.host.reporter.warn(
      `"${ticket}" is not a ticket id, so ${record.name} is not linked to it.`,
    );
    ticket = undefined;
  }
  return {
    ...(earlier ?? place),
    parent: place.parent,
    base: place.base ?? (earlier?.parent === place.parent ? earlier.base : null),
    ...(record.remoteName &&
      !branchNameProblem(record.remoteName) &&
      namedOnRemote(record.name, record.remoteName)),
    pr: record.pr ?? earlier?.pr ?? null,
    frozen: record.frozen === true || earlier?.frozen === true,
    ticket: ticket === undefined ? (earlier?.ticket ?? (await ticketInName(draft, record.name))) : ticket,
  };
}

/**
 * Records deleted parents as if Stitch had tracked them, so that their children are handled like any other
 * whose parent was deleted with plain git. That removes these records again. False if there are none.
 */
function recordLostParents(draft: Draft, records: Map<string, ForeignBranch>, branches: string[]): boolean {
  const isLost = (name: string): boolean => !draft.isTrunk(name) && !draft.exists(name);
  const lost = new Set(branches.map((name) => draft.meta(name).parent).filter(isLost));
  for (const name of lost) {
    const record = records.get(name);
    if (!record || draft.hasRecord(name)) continue;
    const place = placeOf(draft, record);
    draft.setMeta(name, place);
    if (isLost(place.parent)) lost.add(place.parent);
  }
  return lost.size > 0;
}
