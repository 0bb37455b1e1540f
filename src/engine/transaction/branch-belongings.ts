import { messageOf } from '../../core/errors.js';
import { readBranchSections, writeBranchSections, type BranchSections } from '../../git/branch-config.js';
import { takeReflog } from '../../git/reflog-copy.js';
import { HEADS } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { readReceipt, saveReceipt } from './receipt-store.js';
import type { Receipt, RefChange, RunningReceipt } from './receipt.js';

/**
 * Runs a step so that config sections and reflogs follow its branches, as with `git branch -d` and `-m`.
 * A section is in a receipt before its branch goes, and in the file before its branch comes, so wherever
 * a kill falls there is at worst a section too many. Returns the rename that the step made, if any.
 */
export async function withBelongings(
  repo: Repository,
  receipt: RunningReceipt,
  refs: RefChange[],
  step: () => Promise<void>,
): Promise<Receipt['renamed']> {
  const branchesWithout = (side: 'before' | 'after'): string[] =>
    refs.flatMap((change) =>
      change[side] === null && change.ref.startsWith(HEADS) ? change.ref.slice(HEADS.length) : [],
    );
  const [created, deleted] = [branchesWithout('before'), branchesWithout('after')];
  const { sets } = receipt.running;
  const finished = sets && readReceipt(repo, 'ops', sets.id);
  const record = finished ?? (sets && readReceipt(repo, 'open', sets.id)) ?? receipt;
  const from = record.renamed?.find((name) => deleted.includes(name));
  const to = record.renamed?.find((name) => created.includes(name));
  const renamed: Receipt['renamed'] = from !== undefined && to !== undefined ? [from, to] : undefined;

  const present = readBranchSections(repo);
  const saved: BranchSections = new Map(record.branchConfig);
  const inherited = renamed && present.get(renamed[0]);
  if (renamed && inherited !== undefined && !saved.has(renamed[1])) saved.set(renamed[1], inherited);
  for (const branch of deleted) {
    const section = present.get(branch);
    if (section === undefined) saved.delete(branch);
    else saved.set(branch, section);
  }
  if (saved.size > 0 || record.branchConfig) {
    // The step saves the operation's own receipt before it does anything.
    record.branchConfig = [...saved];
    if (finished) saveReceipt(repo, 'ops', finished);
  }

  const arriving = created.filter((branch) => saved.has(branch));
  const giveReflog = renamed && (await takeReflog(repo, ...renamed));
  const write = (branches: string[], source?: BranchSections): Promise<void> =>
    writeBranchSections(repo, new Map(branches.map((branch) => [branch, source?.get(branch)])));
  const warn = (what: string) => (error: unknown) => repo.host.reporter.warn(`${what}: ${messageOf(error)}`);
  await write(arriving, saved);
  try {
    await step();
  } catch (error) {
    // A step that is left open may yet be finished.
    if (!receipt.running.step) await write(arriving, present).catch(() => undefined);
    throw error;
  }
  await write(deleted.filter((branch) => present.has(branch))).catch(
    warn("Git's config keeps its settings for a branch that is gone"),
  );
  await giveReflog?.().catch(warn('The reflog did not follow the new name'));
  return renamed;
}
