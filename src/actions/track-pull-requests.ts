import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import { PullRequestPool } from '../workflows/pull-stack/pool.js';
import { findTrunk } from '../workflows/pull-stack/trunk.js';
import { requireForge } from '../workflows/remote/connection.js';
import { fetchLines } from '../workflows/getting/fetch-lines.js';
import { readOwnPullRequests } from '../workflows/getting/open-pull-requests.js';
import { readUsableLines, warnOfSkipped } from '../workflows/getting/pull-lines.js';
import { takeIn, type TakenIn } from '../workflows/getting/take-in.js';
import { giveUpstreams } from '../workflows/getting/upstreams.js';

export interface TrackedAll extends TakenIn {
  operation: string | null;
}

/** Gets every open PR of the token's owner, with what each stands on. One that cannot be had does not stop the rest. */
export function trackAllPullRequests(project: Project, dryRun = false): Promise<TrackedAll> {
  return transact(project, { command: 'track --all-prs', dryRun }, async (operation) => {
    const forge = await requireForge(project);
    const local = await operation.read();
    const own = await readOwnPullRequests(project, forge);
    const numbers = own.map(({ number }) => number);
    const pool = new PullRequestPool(forge);
    const known = await pool.load({
      numbers,
      heads: own.map(({ base }) => base).filter((base) => !local.isTrunk(base)),
    });

    const tops = known.filter(({ number, state }) => numbers.includes(number) && state === 'open');
    const { lines, skipped: unreadable } = await readUsableLines(
      project,
      pool,
      local.defaultTrunk.name,
      tops,
    );
    for (const top of lines.flatMap(({ pullRequests }) => pullRequests.slice(-1)))
      await findTrunk(operation, pool, local, top);
    const incoming = await fetchLines(operation, local, lines);
    const taken = await operation.change(async (draft) => {
      const result = await takeIn(draft, incoming);
      giveUpstreams(operation, draft, incoming);
      return result;
    });
    const skipped = [...unreadable, ...taken.skipped];
    warnOfSkipped(project, skipped);
    return { branches: taken.branches, skipped, operation: operation.id };
  });
}
