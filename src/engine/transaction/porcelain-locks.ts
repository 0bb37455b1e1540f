import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { openingSince, REBASE_REFS } from '../../git/rebase.js';
import { HEADS } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { branchHeldBy, listWorktrees } from '../../git/worktrees.js';
import type { RunningReceipt } from './receipt.js';
import { clearStaleLocks } from './stale-locks.js';

const TRACKING_REFS = ['refs/remotes', 'refs/st/remotes'];

/**
 * Outside its steps an operation runs `git fetch`, `push`, `stash` and `rebase`, which take locks of their
 * own. The killed one started after the receipt was last written.
 */
export async function clearPorcelainLocks(repo: Repository, receipt: RunningReceipt): Promise<void> {
  const from = statSync(join(repo.stateDir, 'open', `${receipt.id}.json`)).mtimeMs;
  // A transfer takes its locks last, however long the network has kept it.
  await clearStaleLocks(repo, { refs: lockedTrackingRefs(repo), gitDirs: [], from, isOpenEnded: true });

  const isRebasing = openingSince(receipt.worktree.gitDir) !== null;
  const worktrees = (receipt.stashes.length > 0 || isRebasing ? await listWorktrees(repo) : []).filter(
    ({ path, gitDir }) =>
      receipt.stashes.includes(path) || (isRebasing && gitDir === receipt.worktree.gitDir),
  );
  const branches = worktrees.flatMap((worktree) => branchHeldBy(worktree) ?? []);
  const refs = [
    ...branches.map((name) => HEADS + name),
    ...(receipt.stashes.length > 0 ? ['refs/stash'] : []),
  ];
  await clearStaleLocks(repo, {
    refs: refs.map((ref) => ({ ref })),
    gitDirs: worktrees.map(({ gitDir }) => gitDir),
    // While git moves files its `index.lock` is empty. That of a commit which waits for the editor is not.
    inGitDirs: ['ORIG_HEAD', 'index', ...(isRebasing ? [...REBASE_REFS, 'MERGE_MSG', 'MERGE_RR'] : [])],
    deletesRefs: true,
    from,
  });
}

function lockedTrackingRefs({ commonDir }: Repository): { ref: string }[] {
  return TRACKING_REFS.filter((prefix) => existsSync(join(commonDir, prefix))).flatMap((prefix) =>
    readdirSync(join(commonDir, prefix), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.lock'))
      .map((name) => ({ ref: `${prefix}/${name.slice(0, -'.lock'.length)}` })),
  );
}
