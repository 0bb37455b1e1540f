// Finds a PR's trunk from the forge, so that a checkout with no settings needs none.
import { BranchPatterns } from '../../core/branch-pattern.js';
import { hasLongLivedName, isDeniedAsTrunk, noteWhetherTrunk } from '../../engine/graph/further-trunks.js';
import { findSharing } from '../../engine/graph/shared-branch.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { protectionOf } from '../remote/unlisted-trunks.js';
import type { PullRequestPool } from './pool.js';

/**
 * The trunk that `top` is to land in: the first base beneath it that is a trunk or has no PR. This clone knows
 * it as one from then on. Where the line is broken it is the default one, and reading the stack says why.
 */
export async function findTrunk(
  operation: Operation,
  pool: PullRequestPool,
  local: Stacks,
  top: PullRequest,
): Promise<string> {
  const { project, repo, dryRun } = operation;
  const usual = local.defaultTrunk.name;
  const seen = new Set([usual]);
  for (let { base } = top; !seen.has(base);) {
    seen.add(base);
    if (isListed(project, base)) return base;
    const parent = await pool.beneath(base);
    const isTrunk = parent
      ? await comesFromTrunk(project, pool, parent)
      : await isDestination(pool, local, base);
    noteWhetherTrunk(repo, base, isTrunk, dryRun);
    if (isTrunk) return base;
    base = parent?.base ?? usual;
  }
  return usual;
}

/** For a base with no open or merged PR. Work whose PR was closed, or is yet to be opened from here, is no trunk. */
async function isDestination(pool: PullRequestPool, local: Stacks, base: string): Promise<boolean> {
  const { project } = local;
  if (isDeniedAsTrunk(project, base)) return false;
  if (hasLongLivedName(project, base)) return true;
  const branch = local.localNameOf(base);
  const isOwnWork =
    local.isTracked(branch) && !local.meta(branch).frozen && !(await findSharing(local, branch));
  const wasProposed = (await pool.from(base)).length > 0;
  return (!isOwnWork && !wasProposed) || (await protectionOf(pool.forge, base)) === 'by_name';
}

/** As a PR from `develop` to `main` does. One that Stitch opened comes from a stacked branch, whatever its name. */
export async function comesFromTrunk(
  project: Project,
  pool: PullRequestPool,
  { head, body, fromFork }: PullRequest,
): Promise<boolean> {
  if (fromFork || isDeniedAsTrunk(project, head)) return false;
  if (isListed(project, head)) return true;
  if (readMarkerIfKnown(body)) return false;
  return hasLongLivedName(project, head) || (await protectionOf(pool.forge, head)) === 'by_name';
}

function isListed({ settings }: Project, name: string): boolean {
  return new BranchPatterns(settings.trunks).matches(name);
}
