// Works out from the forge alone which PRs belong with the ones that were asked for.
import { StitchError } from '../../core/errors.js';
import { addTrunkHint, denyTrunkHint } from '../../engine/graph/further-trunks.js';
import type { Project } from '../../engine/project.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import type { PullRequestPool } from '../pull-stack/pool.js';
import { readLine } from '../pull-stack/pull-stack.js';
import { comesFromTrunk } from '../pull-stack/trunk.js';
import { fetchTips } from '../remote/connection.js';
import { requireUsableName } from './incoming.js';

/** A PR and all beneath it. */
export interface PullLine {
  /** Trunk, or another branch that has no PR. */
  foundation: string;
  /** Bottom first. Those that have merged tell where the commits of the next begin. */
  pullRequests: PullRequest[];
}

export interface Skipped {
  branch: string;
  reason: string;
}

/** As `readPullLine` for each, but a PR with an unusable name or a cycle beneath it does not stop the rest. */
export async function readUsableLines(
  project: Project,
  pool: PullRequestPool,
  trunk: string,
  tops: PullRequest[],
): Promise<{ lines: PullLine[]; skipped: Skipped[] }> {
  const lines: PullLine[] = [];
  const skipped: Skipped[] = [];
  for (const top of tops) {
    try {
      lines.push(await readPullLine(project, pool, trunk, top));
    } catch (error) {
      if (!(error instanceof StitchError) || error.code !== 'invalid') throw error;
      skipped.push({ branch: top.head, reason: error.message });
    }
  }
  return { lines, skipped };
}

export function warnOfSkipped({ host }: Project, skipped: Skipped[]): void {
  for (const { branch, reason } of skipped) host.reporter.warn(`Skipped ${branch}. ${reason}`);
}

export async function readPullLine(
  project: Project,
  pool: PullRequestPool,
  trunk: string,
  top: PullRequest,
): Promise<PullLine> {
  const inFork = await readLineInFork(pool, top);
  const lowest = inFork[0] ?? top;
  const foundation = await foundationOf(project, pool, trunk, lowest);
  const line = await readLine(pool, foundation, lowest);
  // Beneath a PR that targets the foundation there is only a marker's word, which brings in no branch.
  const bottom = line.findLastIndex(({ base }) => base === foundation);
  const beneath = line.slice(Math.max(bottom - 1, 0), -1);
  const pullRequests = [...beneath, ...inFork];
  for (const pullRequest of pullRequests) {
    const { head, fromFork } = pullRequest;
    if (fromFork) continue;
    requireUsableName(project, head);
    if (pullRequest.state !== 'open' && head !== trunk) continue;
    if (head === trunk || (await comesFromTrunk(project, pool, pullRequest)))
      throw new StitchError('invalid', `${prLabel(pullRequest)} comes from ${head}, which is trunk.`, {
        hints: head === trunk ? ['update trunk with `st sync`'] : [addTrunkHint(head), denyTrunkHint(head)],
      });
  }
  return { foundation, pullRequests };
}

/** The open PRs above `root`, parents first. Anyone can open one from a fork, so those are left out. */
export async function readPullsAbove(
  pool: PullRequestPool,
  trunk: string,
  root: PullRequest,
): Promise<PullRequest[]> {
  const found = new Set([root]);
  for (let level = root.fromFork ? [] : [root]; level.length > 0;) {
    const children = await pool.load({ bases: level.map(({ head }) => head) });
    level = children.filter((child) => !child.fromFork && child.head !== trunk && !found.has(child));
    for (const child of level) found.add(child);
  }
  return [...found].slice(1);
}

/** A PR cannot target a fork's branch, so only markers link a stack that lives in one. */
async function readLineInFork(pool: PullRequestPool, top: PullRequest): Promise<PullRequest[]> {
  const line = [top];
  for (let child = top; child.fromFork;) {
    const number = readMarker(child.body)?.parent;
    const [parent] = number ? await pool.load({ numbers: [number] }) : [];
    if (parent?.state !== 'open' || parent.headRepo !== child.headRepo || line.includes(parent)) break;
    line.unshift((child = parent));
  }
  return line;
}

async function foundationOf(
  project: Project,
  pool: PullRequestPool,
  trunk: string,
  top: PullRequest,
): Promise<string> {
  const seen = new Set([trunk]);
  for (let { base } = top; !seen.has(base);) {
    seen.add(base);
    requireUsableName(project, base);
    const parent = await pool.beneath(base);
    if (!parent || (await comesFromTrunk(project, pool, parent))) return base;
    if (parent.state === 'merged') {
      // A branch such as `develop` goes on after its PR has merged.
      const tip = (await fetchTips(project, project.settings.remote, [base])).get(base);
      if (tip !== undefined && tip !== parent.headSha) return base;
    }
    base = parent.base;
  }
  return trunk;
}
