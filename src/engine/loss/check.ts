// Nothing leaves silently: every tip that is replaced, here or on the remote, passes through this check.
import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Objects } from '../replay/replay.js';
import type { TipChanges } from './ledger.js';

/**
 * Throws if a change that a branch held would be on no branch and not on trunk, unless the plan released it.
 * Call the result once the tips are replaced: it names the released ones.
 */
export async function requireNothingLost(objects: Objects, changes: TipChanges): Promise<() => void> {
  const warnings: string[] = (await isProvedByLedger(objects, changes))
    ? []
    : await (await import('./audit.js')).audit(objects, changes);
  const replacements = objects.ledger.leftBehind.splice(0);
  if (replacements.length > 0) {
    const kept = replacements.flatMap(({ after }) => after ?? []);
    warnings.push(...(await (await import('./audit.js')).audit(objects, { ...changes, replacements, kept })));
  }
  return () => {
    for (const warning of warnings) objects.store.repo.host.reporter.warn(warning);
  };
}

/** A push cannot be taken back from those who fetch it, so the user first gets to read what such a branch has gained. */
export function requireNothingDiscarded({ ledger }: Objects, branches: string[], outcome: string): void {
  const doubtful = branches.filter((branch) => ledger.holdDiscarded.has(branch));
  if (doubtful.length === 0) return;
  throw new StitchError(
    'refused',
    `A commit that you may have discarded is now part of ${listOf(doubtful)}.`,
    {
      outcome,
      hints: ['if it belongs there, run the command again'],
      details: { branches: doubtful },
    },
  );
}

/** A replay is its own proof. This follows it through commits that are in memory already, and starts no git. */
async function isProvedByLedger({ store, ledger }: Objects, changes: TipChanges): Promise<boolean> {
  const { history, successors, heirs, settled } = ledger;
  const kept = new Set(changes.kept);
  // The commits that the plan built its new ones on.
  const footings = new Set<string>();
  const descent = new Set(
    changes.replacements.flatMap(({ after }) => (after && kept.has(after) ? after : [])),
  );
  for (const oid of descent) {
    kept.add(oid);
    if (history?.exists(oid)) footings.add(oid);
    else if (heirs.has(oid)) for (const parent of (await store.commit(oid)).parents) descent.add(parent);
  }
  const isKept = (oid: string): boolean =>
    kept.has(oid) || settled.has(oid) || [...footings].some((tip) => history?.isAncestor(oid, tip));

  const leaving = new Set(changes.replacements.map(({ before }) => before));
  for (const oid of leaving) {
    if (kept.has(oid) || settled.has(oid)) continue;
    if (successors.get(oid)?.some((heir) => kept.has(heir))) {
      for (const parent of (await store.commit(oid)).parents) leaving.add(parent);
    } else if (!isKept(oid)) return false;
  }
  return true;
}
