import { mergeBases } from '../../git/ancestry.js';
import { folderEntry, type Tree } from '../../git/tree.js';
import type { TicketStorage } from '../tracker.js';
import { lostClaims } from './changes.js';
import { isUuid, shortKey } from './id.js';
import { mergeTicket } from './merge-ticket.js';
import { mergeTrees, readFolders, type Merging } from './merge-trees.js';
import { readSnapshot, TICKETS_FOLDER } from './snapshot.js';
import { writeTicketCommit } from './write-commit.js';

/**
 * A commit that holds both histories: one of the two if it contains the other, and otherwise a merge,
 * whose tree is the same whichever side makes it. Flushes the store, as git finds the merge base.
 */
export async function mergeTicketHistories(
  storage: TicketStorage,
  ours: string,
  theirs: string,
): Promise<string> {
  const { store, repo } = storage;
  const warnings: [string, string][] = [];
  const tip = await mergeCommits(
    storage,
    { store, warn: (...warning) => warnings.push(warning) },
    ours,
    theirs,
  );
  if (tip === ours) return tip;

  const [before, after] = await Promise.all([readSnapshot(store, ours), readSnapshot(store, tip)]);
  const { keys } = after;
  // The clone that pushed first merges nothing, so only this tells it.
  for (const { uuid, loser, holder } of await lostClaims(store, before, after))
    warnings.push([uuid, `${loser} has lost the claim to ${holder}.`]);
  for (const [subject, message] of warnings) repo.host.reporter.warn(`${keys.keyOf(subject)}: ${message}`);
  for (const uuid of before.uuids) {
    const [old, key] = [before.keys.keyOf(uuid), keys.keyOf(uuid)];
    if (key === old || key === uuid || key === shortKey(uuid)) continue;
    repo.host.reporter.warn(
      `${old} is now ${key}, as an older ticket has its key. Link its branches to ${key}.`,
    );
  }
  return tip;
}

async function mergeCommits(
  storage: TicketStorage,
  merging: Merging,
  ours: string,
  theirs: string,
): Promise<string> {
  if (ours === theirs) return ours;
  const { store, repo } = storage;
  // Sides are taken in an order that both clones agree on.
  const [first, second] = await Promise.all([
    readSnapshot(store, ours < theirs ? ours : theirs),
    readSnapshot(store, ours < theirs ? theirs : ours),
  ]);
  await store.flush();
  const bases = (await mergeBases(repo.git, ours, theirs)).sort();
  if (bases.includes(theirs)) return ours;
  if (bases.includes(ours)) return theirs;

  // Clones that merged each other at the same time have several bases, whose own merge is the true one.
  let base: string | null = null;
  for (const next of bases)
    base = base ? await mergeCommits(storage, { store, warn: () => {} }, base, next) : next;
  const baseRoot: Tree = base ? await store.tree((await store.commit(base)).tree) : new Map();

  const root = await mergeTrees(merging, '', [baseRoot, first.root, second.root], async (name, entries) => {
    if (name !== TICKETS_FOLDER) return undefined;
    const tickets = await mergeTrees(merging, name, await readFolders(store, entries), async (uuid, sides) =>
      isUuid(uuid) ? mergeTicket(merging, uuid, await readFolders(store, sides)) : undefined,
    );
    return folderEntry(store.addTree(tickets));
  });
  return writeTicketCommit(storage, root, [ours, theirs], 'Merge tickets');
}
