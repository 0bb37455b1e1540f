import { METADATA } from '../engine/graph/metadata.js';
import { Positions } from '../engine/graph/positions.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import { Stacks } from '../engine/graph/stacks.js';
import { pushRemoteOf, type Project } from '../engine/project.js';
import { isLeftBehind } from '../engine/replay/own-work.js';
import { findReceipt, readFinishedReceipts } from '../engine/transaction/receipt-store.js';
import { serializeCommit } from '../git/commit.js';
import { pageRangeDiff, pairCommits, rangeDiffText, type CommitPair, type Range } from '../git/diff.js';
import { ObjectStore } from '../git/object-store.js';
import { HEADS } from '../git/refs.js';
import { PastRecords, readRecord } from '../workflows/past-records.js';
import { fetchedHeadsOf } from '../workflows/remote/connection.js';

export interface Versions {
  name: string;
  /** Null when the branch was never pushed, or did not exist before the operation. */
  before: Range | null;
  after: Range;
}

export interface RangeDiff extends Versions {
  commits: CommitPair[];
  /** What `git range-diff` prints; null when there is no earlier version. */
  text: string | null;
}

interface Earlier {
  head: string;
  /** The base that was recorded at the time. */
  base: string | null;
  /** Commits of its parent, for when that base is unknown or was wrong. */
  parentTips: (string | null | undefined)[];
}

/** Each branch's own commits, now and as last pushed or as they were before an operation. */
export async function findVersions(
  project: Project,
  input: { scope: Scope; operation?: string },
): Promise<Versions[]> {
  const stacks = await Stacks.read(project);
  const branches = branchesIn(stacks, input.scope);
  const store = new ObjectStore(project.repo);
  const earlier = await (
    input.operation === undefined
      ? asLastPushed(stacks, store, branches)
      : asBefore(stacks, store, branches, input.operation)
  ).finally(() => store.close());

  const extraTips = [...earlier.values()]
    .flatMap(({ head, base, parentTips }) => [head, base, ...parentTips])
    .filter((oid) => typeof oid === 'string');
  const positions = await Positions.load(stacks, branches, { extraTips });
  const { history } = positions;
  const ownCommits = ({ head, base, parentTips }: Earlier): Range => {
    const soundBase = base !== null && history.isAncestor(base, head) ? base : null;
    const excluded = [...(soundBase ? [soundBase] : parentTips), ...stacks.trunkTips()];
    const range = history.ownBetween(
      excluded.filter((oid) => typeof oid === 'string'),
      head,
    );
    // Once the commits are on trunk, only the recorded base tells where they began.
    const newest = history.boundariesOf(range).find((oid) => !isLeftBehind(history, range, oid));
    return { base: newest ?? soundBase ?? head, head };
  };
  // Git takes one commit to end a range, so one is made that also holds what a merge has left behind.
  const bounded = async ({ base, head }: Range): Promise<Range> => {
    const left = history.between([base], head).flatMap((oid) => history.leftBehindBy(oid) ?? []);
    if (left.length === 0) return { base, head };
    const commit = await store.commit(base);
    const bound = store.add(
      'commit',
      serializeCommit({ ...commit, parents: [base, ...left] }, commit.author),
    );
    await store.flush();
    return { base: bound, head };
  };
  const versionsOf = async (name: string): Promise<Versions> => {
    const old = earlier.get(name);
    const after = await bounded({ base: positions.of(name).base, head: stacks.head(name) });
    if (!old || !history.exists(old.head)) return { name, before: null, after };
    return { name, before: await bounded(ownCommits(old)), after };
  };
  const versions: Versions[] = [];
  try {
    for (const name of branches) versions.push(await versionsOf(name));
    return versions;
  } finally {
    store.close();
  }
}

async function asLastPushed(
  stacks: Stacks,
  store: ObjectStore,
  branches: string[],
): Promise<Map<string, Earlier>> {
  const { project } = stacks;
  const parents = branches.map((branch) => stacks.parentOf(branch));
  const fetched = await fetchedHeadsOf(stacks, pushRemoteOf(project), [...branches, ...parents]);
  const pushedTip = (name: string): string | undefined =>
    (stacks.isTracked(name) ? stacks.meta(name).pushed : null) ?? fetched.get(name);
  const past = new PastRecords(store, stacks.snapshot);
  const earlier = new Map<string, Earlier>();
  for (const branch of branches) {
    const head = pushedTip(branch);
    if (head === undefined) continue;
    const atPush = (await past.of(branch)).findLast(({ pushed }) => pushed === head);
    const parent = stacks.parentOf(branch);
    const parentTips = [pushedTip(parent), stacks.head(parent), stacks.meta(branch).base];
    earlier.set(branch, { head, base: atPush?.base ?? null, parentTips });
  }
  return earlier;
}

async function asBefore(
  stacks: Stacks,
  store: ObjectStore,
  branches: string[],
  typedId: string,
): Promise<Map<string, Earlier>> {
  const receipts = readFinishedReceipts(store.repo).toReversed();
  // A ref that the operation left alone was what the next one to change it found.
  const changes = receipts
    .slice(receipts.indexOf(findReceipt(receipts, typedId)))
    .flatMap(({ refs }) => refs);
  const valueThen = (ref: string, now: string | undefined): string | null => {
    const change = changes.find((each) => each.ref === ref);
    return change ? change.before : (now ?? null);
  };
  const { heads, records } = stacks.snapshot;
  const earlier = new Map<string, Earlier>();
  for (const branch of branches) {
    const head = valueThen(HEADS + branch, heads.get(branch));
    if (head === null) continue;
    const blob = valueThen(METADATA + branch, records.get(branch)?.oid);
    const record = blob === null ? null : await readRecord(store, blob);
    const parent = record?.parent || stacks.parentOf(branch);
    const parentTips = [valueThen(HEADS + parent, heads.get(parent))];
    earlier.set(branch, { head, base: record?.base ?? null, parentTips });
  }
  return earlier;
}

export async function readRangeDiff({ repo }: Project, versions: Versions): Promise<RangeDiff> {
  const { before, after } = versions;
  if (before === null) return { ...versions, commits: [], text: null };
  const [commits, text] = await Promise.all([
    pairCommits(repo.git, before, after),
    rangeDiffText(repo.git, before, after),
  ]);
  return { ...versions, commits, text: text.toString() };
}

/** On a terminal git shows it, with the user's pager and colours; otherwise the exact bytes go to `write`. */
export async function showRangeDiff(
  { repo }: Project,
  before: Range,
  after: Range,
  write: ((bytes: Buffer) => void) | null,
): Promise<void> {
  if (write) write(await rangeDiffText(repo.git, before, after));
  else await pageRangeDiff(repo.git, before, after);
}
