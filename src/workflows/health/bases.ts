import { shortId } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import type { PastRecords } from '../past-records.js';
import type { Problem } from './problem.js';

/**
 * Gives each branch a base that is in its history: the one in the latest backup, or else where it leaves
 * its parent. The parent's reflog is not asked, as it can claim commits that are now the child's.
 */
export async function repairBases(draft: Draft, past: PastRecords): Promise<Problem[]> {
  const branches = draft.all();
  if (branches.length === 0) return [];
  const backups = new Map<string, string>();
  for (const branch of branches) {
    const [backup] = await past.of(branch);
    if (backup?.base && backup.parent === draft.meta(branch).parent) backups.set(branch, backup.base);
  }
  const positions = await Positions.load(draft, branches, { extraTips: [...backups.values()] });
  const { history } = positions;

  return branches.flatMap((branch): Problem[] => {
    const head = draft.head(branch);
    const isSound = (oid: string | null): boolean => oid !== null && history.isAncestor(oid, head);
    const stored = draft.meta(branch).base;
    if (isSound(stored)) return [];

    const backup = backups.get(branch) ?? null;
    draft.updateMeta(branch, { base: isSound(backup) ? backup : null });
    const { base, range } = positions.of(branch);
    if (range.includes(base)) {
      draft.updateMeta(branch, { base: stored });
      draft.project.repo.host.reporter.warn(
        `${branch} shares no history with ${draft.parentOf(branch)}, so it can have no base. In a shallow clone, run \`git fetch --unshallow\`.`,
      );
      return [];
    }
    draft.updateMeta(branch, { base });
    const message =
      stored === null
        ? `${branch} has no base`
        : `${branch}'s base ${shortId(stored)} is not in ${history.exists(stored) ? 'its history' : 'this repository'}`;
    return [{ kind: 'bad_base', branch, message, repair: `set its base to ${shortId(base)}` }];
  });
}
