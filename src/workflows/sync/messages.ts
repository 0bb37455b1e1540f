import { StitchError } from '../../core/errors.js';
import { listOf, plural, shellWord, shortId } from '../../core/text.js';
import type { Restacked } from '../../engine/restack/plan.js';
import { listCommits } from '../../git/list-commits.js';
import type { Landings } from './landings.js';
import type { RemoteUpdates } from './remote-updates.js';

export function describeKept({ branch, commits }: Landings['kept'][number], trunk: string): string {
  return (
    `${branch} has landed, but is kept for ${plural(commits.length, 'commit')} that did not: ${listCommits(commits)}. ` +
    `\`st restack --branch ${shellWord(branch)}\` moves what is left onto ${trunk}.`
  );
}

export function describeProgress(
  { deleted, restacked }: { deleted: string[]; restacked: Restacked[] },
  dryRun = false,
): string {
  const done = [
    deleted.length > 0 ? `deleted ${listOf(deleted)}` : '',
    restacked.length > 0 ? `restacked ${listOf(restacked.map(({ branch }) => branch))}` : '',
  ].filter(Boolean);
  return `The rest ${dryRun ? 'would be' : 'is'} synced${done.length > 0 ? `: ${done.join('; ')}` : ''}.`;
}

export function requireNoneDiverged(synced: RemoteUpdates, remote: string, progress: string): void {
  const { diverged } = synced;
  if (diverged.length === 0) return;
  const lines = diverged.map(
    ({ branch, commits }) =>
      `${branch} has changed both here and on ${remote}, which has: ${listCommits(commits)}`,
  );
  const picks = diverged.map(({ branch, commits, hasMerges }) => {
    const oids = commits.map(({ oid }) => shortId(oid)).reverse();
    const take = hasMerges ? `merge ${shellWord(`${remote}/${branch}`)}` : `cherry-pick ${oids.join(' ')}`;
    return `keep both: \`st checkout ${shellWord(branch)}\`, then \`git ${take}\``;
  });
  throw new StitchError('refused', lines.join('\n'), {
    outcome: `Left as it was: ${listOf(diverged.map(({ branch }) => branch))}. ${progress}`,
    hints: [...picks, 'or keep only yours with `st submit --force`'],
    details: { ...synced },
  });
}
