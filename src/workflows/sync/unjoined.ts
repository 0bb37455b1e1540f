import { StitchError } from '../../core/errors.js';
import { listOf, shellWord } from '../../core/text.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { pushRemoteOf } from '../../engine/project.js';
import type { Conflict } from '../../engine/restack/plan.js';
import { listCommits } from '../../git/commit.js';
import type { RemoteUpdates } from './remote-updates.js';

/** For the branches whose two versions conflict. `conflicts` are those that `st sync --resolve` can pause at. */
export function unjoinedError(
  stacks: Stacks,
  synced: RemoteUpdates,
  conflicts: Conflict[],
  progress: string,
): StitchError {
  const { diverged } = synced;
  const remote = pushRemoteOf(stacks.project);
  const lines = diverged.map(({ branch, commits, files }) => {
    const news = commits.length > 0 ? `, which has: ${listCommits(commits)}` : '';
    return `${branch} has changed both here and on ${remote}${news}. The two conflict in ${listOf(files)}.`;
  });
  const ways = diverged.map(({ branch }) => {
    if (conflicts.some((conflict) => conflict.branch === branch))
      return 'keep both with `st sync --resolve`, which pauses at the conflict';
    const theirs = shellWord(`${remote}/${stacks.remoteNameOf(branch)}`);
    return `keep both: \`st checkout ${shellWord(branch)}\`, then \`git merge ${theirs}\``;
  });
  return new StitchError('refused', lines.join('\n'), {
    outcome: `Left as it was: ${listOf(diverged.map(({ branch }) => branch))}. ${progress}`,
    hints: [...new Set(ways), 'or keep only yours with `st submit --force`'],
    details: { ...synced },
  });
}
