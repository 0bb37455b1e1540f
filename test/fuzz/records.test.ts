import fc from 'fast-check';
import { expect, test } from 'vitest';
import ops from '../../src/commands/declarations/ops.js';
import { isSameMeta, parseMetadata, serializeMetadata } from '../../src/engine/graph/metadata.js';
import { readPaused } from '../../src/engine/restack/paused.js';
import { parseReceipt } from '../../src/engine/transaction/receipt-store.js';
import { combineChanges, headAfter, reversed } from '../../src/engine/transaction/receipt.js';
import { TICKET_STATES } from '../../src/tickets/states.js';
import { viewOperation } from '../../src/workflows/views/operation-view.js';
import { damagedJson, fuzz } from './mutations.js';
import { bareFolders } from './places.js';
import { ID, METADATA, PAUSED, RECEIPT, UPDATES } from './samples.js';

const noColour = { yellow: String, dim: String, cyan: String };

/** Node refuses to pass anything else to git or to the file system. */
function expectArguments(...values: unknown[]) {
  expect(values.filter((value) => typeof value !== 'string' || value.includes('\0'))).toEqual([]);
}

test('damaged metadata is reported, or can be written and read back the same', () =>
  fuzz(1500, damagedJson(METADATA), (blob) => {
    const meta = parseMetadata(blob);
    if ('reason' in meta) return false;
    expect(isSameMeta(meta, parseMetadata(serializeMetadata(meta)))).toBe(true);
    expectArguments(meta.parent, meta.ticket ?? '', meta.pr?.url ?? '');
  }));

test('a damaged receipt is refused, or holds all that ops, undo and recovery use', () =>
  fuzz(2500, damagedJson(RECEIPT), (bytes) => {
    const receipt = parseReceipt(bytes.toString(), 'receipt.json');
    const view = viewOperation(receipt);
    ops.render({ operations: [view] }, noColour);
    JSON.stringify([view, receipt]);

    const { step, sets } = receipt.running ?? {};
    const refs = [
      ...combineChanges(receipt.refs.map(reversed), step?.refs ?? []),
      ...(step?.bookkeeping ?? []),
    ];
    for (const { ref } of refs) expect(ref).toMatch(/^[^\0\n ]+$/);
    for (const id of [receipt.id, sets?.id ?? ID]) expect(id).toMatch(/^[\w-]+$/);
    const head = headAfter(receipt, step?.worktrees ?? []);
    if (head) expectArguments(head.before.oid, head.after.oid, head.before.branch ?? '');
    if (receipt.commit) expectArguments(receipt.commit.branch, receipt.commit.before, receipt.commit.after);
    expectArguments(...receipt.stashes, ...new Map(receipt.stagedAtUndo).keys());
    for (const { path, moves } of step?.worktrees ?? []) expectArguments(path, ...moves.map(({ to }) => to));
    for (const effect of view.remote) {
      if (effect.kind === 'push') expectArguments(effect.remote, effect.branch);
      else expect(Number.isSafeInteger(effect.number)).toBe(true);
    }
    for (const { kind } of receipt.effects) expect(typeof kind).toBe('string');
  }));

test('a damaged paused file is refused, or holds all that continue and abort use', async () => {
  const { repo, write } = bareFolders();
  await fuzz(1000, damagedJson(PAUSED), (bytes) => {
    write('.git/st-paused.json', bytes);
    const paused = readPaused(repo.gitDir);
    expectArguments(
      paused.operation,
      paused.branch,
      paused.parent,
      paused.head,
      paused.parentTip,
      paused.onto,
    );
    expectArguments(...paused.picks, ...paused.remaining, ...new Map(paused.rewrites).values());
    expectArguments(paused.returnTo.oid, ...paused.dropped.map(({ oid }) => oid));
    expect(['local', 'pushed', 'remote']).toContain(paused.trunk);
    JSON.stringify(paused);
  });
});

test('a damaged ticket update is named and skipped, or can be sent', async () => {
  const { outbox, write } = bareFolders();
  const files = UPDATES.map((update) => damagedJson({ version: 1, provider: 'jira', operation: ID, update }));
  await fuzz(1000, fc.oneof(...files), (bytes) => {
    write(`.git/st/ticket-outbox/${ID}.json`, bytes);
    const [queued] = outbox.list();
    if (!queued) return false;
    const { update } = queued;
    if (update.kind === 'move') expect(TICKET_STATES).toContain(update.to);
    else if (update.kind === 'restore')
      expect([typeof update.from, typeof update.to]).toEqual(['string', 'string']);
    else expect(`${update.kind} ${typeof update.pullRequest.url}`).toBe('link string');
    expect(TICKET_STATES).toContain(outbox.overlay()(update.ticket, 'todo'));
  });
});
