import { StitchError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { commitsBetween } from '../../git/ancestry.js';
import { listCommits, summarize, type CommitSummary } from '../../git/commit.js';
import type { ObjectStore } from '../../git/object-store.js';
import { lineageOf, withoutCopyIn } from '../replay/equivalence.js';
import type { Objects } from '../replay/replay.js';
import type { Ledger, Release, Replacement, TipChanges } from './ledger.js';
import { Survivors } from './survivors.js';

/** The commits that no kept tip reaches, each with its parents, children first. */
type Leaving = Map<string, string[]>;

/** Asks git which commits leave, looks for their changes in what stays, and names or refuses the rest. */
export async function audit(objects: Objects, changes: TipChanges): Promise<string[]> {
  const { store, ledger } = objects;
  const trunkTips = await changes.trunkTips();
  const leaving = await readLeaving(objects, changes, trunkTips);
  await carryRestated(objects, changes.replacements, leaving);
  const isCarried = (oid: string, seen = new Set<string>()): boolean =>
    !leaving.has(oid) ||
    (!seen.has(oid) && (ledger.successors.get(oid) ?? []).some((heir) => isCarried(heir, seen.add(oid))));

  // Parents come first, so a child's leave to drop what it inherited never covers its parent's own commits.
  const claimed = new Set<string>();
  const doubtful = changes.replacements
    .map((replacement) => ({
      ...replacement,
      commits: historyOf(replacement.before, leaving, claimed).filter((oid) => !isCarried(oid)),
    }))
    .filter(({ commits }) => commits.length > 0);
  if (doubtful.length === 0) return [];

  const survivors = await Survivors.load(store, changes, trunkTips);
  const warnings: string[] = [];
  for (const { branch, before, commits } of doubtful) {
    const releases = releasesOf(branch, ledger, leaving);
    const acceptsAmend = (oid: string): boolean => releases.get(oid)?.acceptsAmends === true;
    const missing = await survivors.lacking(branch, before, commits, acceptsAmend);
    const lost = (await store.commits(missing)).map(summarize);
    for (const [release, named] of groupBy(lost, ({ oid }) => releases.get(oid))) {
      if (!release) throw refusal(branch, named);
      const gone = await withoutMoved(store, release, named);
      if (gone.length > 0) warnings.push(release.describe(listCommits(gone, Infinity)));
    }
  }
  return warnings;
}

async function withoutMoved(
  store: ObjectStore,
  release: Release,
  commits: CommitSummary[],
): Promise<CommitSummary[]> {
  const others = (await release.elsewhere?.()) ?? [];
  if (others.length === 0) return commits;
  const lineages = new Set(release.acceptsAmends ? (await store.commits(others)).map(lineageOf) : []);
  const uncopied = await withoutCopyIn(
    store,
    commits.map(({ oid }) => oid),
    others,
  );
  return uncopied
    .filter((commit) => commit.parents.length > 1 || !lineages.has(lineageOf(commit)))
    .map(summarize);
}

/** For each leaving commit that the branch may drop, the first release that says so. */
function releasesOf(branch: string, { releases }: Ledger, leaving: Leaving): Map<string, Release> {
  const found = new Map<string, Release>();
  const seen = new Set<string>();
  for (const release of releases.filter((other) => other.branch === branch))
    for (const oid of release.tips.flatMap((tip) => historyOf(tip, leaving, seen))) found.set(oid, release);
  return found;
}

async function readLeaving(
  { store, ledger }: Objects,
  changes: TipChanges,
  trunkTips: string[],
): Promise<Leaving> {
  await store.flush();
  const candidates = [...changes.replacements.map(({ before }) => before), ...ledger.heirs];
  const staying = [...changes.kept, ...trunkTips, ...ledger.settled];
  return commitsBetween(store.repo.git, staying, candidates);
}

/** A tip with the same files as the one that it replaces, as after a squash, holds all of that one's changes. */
async function carryRestated(
  { store, ledger }: Objects,
  replacements: Replacement[],
  leaving: Leaving,
): Promise<void> {
  for (const { before, after } of replacements) {
    if (after === null || !leaving.has(before)) continue;
    const [was, now] = await store.commits([before, after]);
    if (was?.tree !== now?.tree) continue;
    const shared = new Set(historyOf(after, leaving, new Set()));
    for (const oid of historyOf(before, leaving, shared)) ledger.carry(oid, after);
  }
}

/** The leaving commits that `tip` reaches without passing one in `seen`, children first. They are added to it. */
function historyOf(tip: string, leaving: Leaving, seen: Set<string>): string[] {
  const found = new Set<string>();
  for (const waiting = [tip]; waiting.length > 0;) {
    const oid = waiting.pop() as string;
    if (!leaving.has(oid) || seen.has(oid)) continue;
    seen.add(oid);
    found.add(oid);
    waiting.push(...(leaving.get(oid) ?? []));
  }
  return found.size < 2 ? [...found] : [...leaving.keys()].filter((oid) => found.has(oid));
}

function refusal(branch: string, commits: CommitSummary[]): StitchError {
  return new StitchError('refused', `This would drop ${listCommits(commits)} from ${branch}, unasked.`, {
    hints: ['that is a fault in Stitch: please report it, and make the change with plain git meanwhile'],
    details: { branch, wouldDrop: commits },
  });
}
