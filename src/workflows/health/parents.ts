import type { Draft } from '../../engine/graph/draft.js';
import { newMeta } from '../../engine/graph/metadata.js';
import { adoptOrphanedChildren } from '../../engine/restack/orphans.js';
import { History } from '../../git/history.js';
import { likeliestParents } from '../find-parent.js';
import type { PastRecords } from '../past-records.js';
import type { Problem } from './problem.js';

/** Leaves every branch with a readable record and a parent that exists. An inferred parent comes with no base. */
export async function repairParents(draft: Draft, past: PastRecords): Promise<Problem[]> {
  const corrupt = await restoreCorruptRecords(draft, past);
  const lost = corrupt
    .map(({ branch }) => branch)
    .filter((branch) => draft.exists(branch) && !draft.hasRecord(branch));
  await trackByCommits(draft, lost);
  const cycles = await breakCycles(draft, past);
  // Branches in a cycle could not be chosen as parents the first time.
  if (cycles.length > 0) await trackByCommits(draft, lost);

  const repairOf = (branch: string): string => {
    if (!draft.exists(branch)) return 'remove it, as the branch is gone';
    if (!lost.includes(branch)) return 'restore it from the latest backup';
    return `track it on ${draft.parentOf(branch)}, going by its commits`;
  };
  const unreadable = corrupt.map(({ branch, reason }): Problem => ({
    kind: 'corrupt_metadata',
    branch,
    message: `The metadata of ${branch} cannot be read: ${reason}`,
    repair: repairOf(branch),
  }));
  return [...findRenames(draft), ...unreadable, ...cycles, ...(await replaceMissingParents(draft))];
}

/** A draft has already followed them, so applying it is the repair. */
function findRenames(draft: Draft): Problem[] {
  const { renames, records } = draft.snapshot;
  const isStillNamed = (old: string): boolean =>
    [...records].some(([name, { parsed }]) => !('reason' in parsed) && [name, parsed.parent].includes(old));
  return [...renames]
    .filter(([old]) => isStillNamed(old))
    .map(([old, branch]) => ({
      kind: 'renamed',
      branch,
      message: `${old} was renamed to ${branch} with plain git`,
      repair: 'record the new name',
    }));
}

/** Replaces each with its latest backup, or drops it if there is none. */
async function restoreCorruptRecords(
  draft: Draft,
  past: PastRecords,
): Promise<{ branch: string; reason: string }[]> {
  const corrupt = [];
  for (const [name, { parsed }] of draft.snapshot.records) {
    if (!('reason' in parsed) || parsed.isNewerFormat) continue;
    const branch = draft.snapshot.renames.get(name) ?? name;
    const [backup] = await past.of(branch);
    draft.untrack(name);
    // Even that of a deleted branch tells where its children belong.
    if (backup) draft.setMeta(branch, backup);
    corrupt.push({ branch, reason: parsed.reason });
  }
  return corrupt;
}

async function trackByCommits(draft: Draft, branches: string[]): Promise<void> {
  if (branches.length === 0) return;
  const history = await loadHistory(draft);
  for (const branch of branches) draft.untrack(branch);
  for (const branch of lowestFirst(draft, history, branches))
    draft.setMeta(branch, { ...newMeta(inferParent(draft, history, branch), ''), base: null });
}

async function breakCycles(draft: Draft, past: PastRecords): Promise<Problem[]> {
  const cyclic = (): string[] => [...draft.problems().keys()].filter((name) => draft.hasRecord(name));
  if (cyclic().length === 0) return [];
  const history = await loadHistory(draft);
  const problems: Problem[] = [];
  for (const first of cyclic()) {
    if (draft.isTracked(first)) continue;
    const members = recordedLine(draft, first).filter((name) => draft.exists(name));
    const { branch, parent, base } = await chooseCut(draft, history, past, members);
    draft.updateMeta(branch, { parent, base });
    problems.push({
      kind: 'cycle',
      branch,
      message: `Parents form a cycle: ${[...members, first].join(' → ')}`,
      repair: `make ${parent || draft.defaultTrunk.name} the parent of ${branch}`,
    });
  }
  return problems;
}

/** The link that Stitch did not write is the wrong one. Failing that, it is the lowest branch's. */
async function chooseCut(
  draft: Draft,
  history: History,
  past: PastRecords,
  members: string[],
): Promise<{ branch: string; parent: string; base: string | null }> {
  const ordered = lowestFirst(draft, history, members);
  for (const branch of ordered) {
    const [backup] = await past.of(branch);
    if (backup && !recordedLine(draft, backup.parent).includes(branch))
      return { branch, parent: backup.parent, base: backup.base };
  }
  const branch = ordered[0] as string;
  return { branch, parent: inferParent(draft, history, branch), base: null };
}

async function replaceMissingParents(draft: Draft): Promise<Problem[]> {
  const problems = draft.all().flatMap((branch): Problem[] => {
    const { parent } = draft.meta(branch);
    if (parent === '' || parent === draft.parentOf(branch)) return [];
    const message = `${branch}'s parent ${parent} no longer exists`;
    return [{ kind: 'missing_parent', branch, message, repair: `make ${draft.parentOf(branch)} its parent` }];
  });
  for (const branch of draft.orphans()) {
    const message = `${branch} was deleted, but its metadata remains`;
    problems.push({ kind: 'orphaned_metadata', branch, message, repair: 'remove the metadata' });
  }
  await adoptOrphanedChildren(draft, draft.all());
  return problems;
}

/** `name`, then each parent as recorded, up to trunk or until one repeats. */
function recordedLine(draft: Draft, name: string): string[] {
  const line = new Set([name]);
  for (const each of line) if (draft.hasRecord(each)) line.add(draft.meta(each).parent);
  return [...line];
}

/** Trunk is the safe guess, as it leaves the branch all of its commits. */
function inferParent(draft: Draft, history: History, branch: string): string {
  const choices = likeliestParents(draft, history, branch);
  return choices.find((name) => !recordedLine(draft, name).includes(branch)) ?? draft.defaultTrunk.name;
}

function lowestFirst(draft: Draft, history: History, branches: string[]): string[] {
  const height = (name: string): number => history.between([draft.defaultTrunk.tip], draft.head(name)).length;
  return branches.toSorted((a, b) => height(a) - height(b));
}

function loadHistory(draft: Draft): Promise<History> {
  const known = draft
    .branchNames()
    .filter((name) => draft.hasRecord(name) || draft.snapshot.records.has(name));
  const tips = [...known, ...draft.snapshot.renames.values()].map((name) => draft.head(name));
  tips.push(...draft.trunks.flatMap((trunk) => trunk.tips));
  return History.load(draft.project.repo.git, draft.defaultTrunk.tip, tips);
}
