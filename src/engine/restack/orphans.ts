import type { Draft } from '../graph/draft.js';
import { Positions } from '../graph/positions.js';
import { findLanded } from '../replay/landed.js';

/**
 * Gives a new parent to branches whose own was deleted with plain git. Unless the deleted parent's
 * commits have landed, the child holds their only copy, so they become the child's own.
 */
export async function adoptOrphanedChildren(draft: Draft, branches: string[]): Promise<void> {
  const orphans = new Set(draft.orphans());
  const children = draft.ordered(branches).filter((name) => {
    const { parent } = draft.meta(name);
    return parent !== '' && parent !== draft.parentOf(name);
  });
  if (children.length > 0) await reparent(draft, children, orphans);

  // A record that nothing refers to would only be mistaken for that of a later branch of the same name.
  const needed = new Set(draft.all().flatMap((name) => missingAncestors(draft, name, orphans)));
  for (const orphan of orphans) if (!needed.has(orphan)) draft.untrack(orphan);
}

function missingAncestors(draft: Draft, branch: string, orphans: Set<string>): string[] {
  const missing: string[] = [];
  for (
    let up = draft.meta(branch).parent;
    orphans.has(up) && !missing.includes(up);
    up = draft.meta(up).parent
  ) {
    missing.push(up);
  }
  return missing;
}

async function reparent(draft: Draft, children: string[], orphans: Set<string>): Promise<void> {
  const basesBeneath = (child: string): string[] =>
    missingAncestors(draft, child, orphans).flatMap((name) => draft.meta(name).base ?? []);
  const positions = await Positions.load(draft, children, { extraTips: children.flatMap(basesBeneath) });
  const { history } = positions;

  for (const child of children) {
    const { parent: deleted, base } = draft.meta(child);
    const parent = draft.parentOf(child);
    const olderBases = basesBeneath(child);
    draft.updateMeta(child, { parent });
    if (base === null || !history.isAncestor(base, draft.head(child))) continue;

    const inherited = history.between([draft.head(parent), ...olderBases], base);
    const work = { base: history.boundaryOf(inherited) ?? base, head: base };
    if (inherited.length === 0) continue;
    let hasLanded = false;
    for (const target of new Set([draft.head(parent), draft.trunkOf(child).sharedTip])) {
      hasLanded ||= (await findLanded(draft.objects.store, history, target, [work])).size > 0;
    }
    if (hasLanded) continue;
    draft.updateMeta(child, { base: work.base });
    draft.project.host.reporter.warn(
      `${child}'s parent ${deleted} was deleted, but its commits have not landed. They are now part of ${child}.`,
    );
  }
}
