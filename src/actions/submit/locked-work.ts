import { StitchError } from '../../core/errors.js';
import { plural, shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { Positions } from '../../engine/graph/positions.js';
import { NOTHING_PUSHED } from '../../workflows/publishing/protected.js';

/** A locked branch's new commits must not reach the remote inside a branch above it, whose PR would show them. */
export function requireNoLockedWork(
  draft: Draft,
  positions: Positions,
  branch: string,
  remoteHeads: Map<string, string>,
): void {
  const { history } = positions;
  for (const locked of draft.ancestorsOf(branch)) {
    const tip = remoteHeads.get(locked);
    if (!tip || !draft.isTracked(locked) || !draft.meta(locked).locked || draft.hasLanded(locked)) continue;
    const added = new Set(history.between([tip, remoteHeads.get(branch) ?? tip], draft.head(branch)));
    const carried = positions.of(locked).range.filter((oid) => added.has(oid));
    if (carried.length === 0) continue;
    const hints = [
      `lift the lock with \`st unlock ${shellWord(locked)}\`, then send both with \`st submit --downstack --branch ${shellWord(branch)}\``,
    ];
    if (!history.isAncestor(tip, draft.head(locked)))
      hints.unshift(`if someone else has changed ${locked}, take that in with \`st sync\``);
    throw new StitchError(
      'refused',
      `${locked} is locked, and pushing ${branch} would send ${plural(carried.length, 'commit')} of it that the remote lacks.`,
      { outcome: NOTHING_PUSHED, hints, details: { branch, locked } },
    );
  }
}
