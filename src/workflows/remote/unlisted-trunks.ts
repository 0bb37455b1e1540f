// What the forge can tell of trunks that no setting names.
import { StitchError } from '../../core/errors.js';
import { isDeniedAsTrunk, noteWhetherTrunk, originOf } from '../../engine/graph/further-trunks.js';
import {
  findSharing,
  mayBeUnlistedTrunk,
  readAuthorship,
  unlistedTrunkError,
} from '../../engine/graph/shared-branch.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { BranchProtection, Forge, PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { NOTHING_PUSHED } from '../publishing/protected.js';

/** A token that may not read the rules does not stop the work. */
export function protectionOf(forge: Forge, branch: string): Promise<BranchProtection> {
  return forge.protectionOf(branch).catch((error: unknown) => {
    if (error instanceof StitchError && error.code === 'forge') return null;
    throw error;
  });
}

/** Refuses to push or propose a trunk that was tracked like any branch. `tips` are the remote's, by local name. */
export async function requireNoTrunkAmong(
  stacks: Stacks,
  forge: Forge | null,
  tips: Map<string, string>,
): Promise<void> {
  for (const [branch, tip] of tips) {
    if (!mayBeUnlistedTrunk(stacks, branch)) continue;
    const reason =
      (await findSharing(stacks, branch))?.reason ?? (forge && (await askForge(stacks, forge, branch, tip)));
    if (reason) throw unlistedTrunkError(stacks.remoteNameOf(branch), reason, NOTHING_PUSHED);
  }
}

async function askForge(stacks: Stacks, forge: Forge, branch: string, tip: string): Promise<string | null> {
  const name = stacks.remoteNameOf(branch);
  const [protection, targeting] = await Promise.all([
    protectionOf(forge, name),
    forge.pullRequests({ bases: [name] }),
  ]);
  if (protection === 'by_name') return `${forge.kind.name} protects it`;
  const foreign = targeting.find(
    ({ head, fromFork }) => fromFork || !stacks.isTracked(stacks.localNameOf(head)),
  );
  if (!foreign && !protection) return null;
  // A wildcard may cover everyone's branches, and a colleague may stack on what was pushed from here.
  if (await originOf(stacks.project.repo, branch)) return null;
  if (foreign) return `${prLabel(foreign)} targets it, and it has no ${forge.kind.noun} of its own`;
  const { commits, others } = await readAuthorship(stacks, branch, tip);
  const oldest = commits.at(-1);
  return oldest === undefined || others.includes(oldest) ? `${forge.kind.name} protects it` : null;
}

/**
 * A base that took a merge and has no PR of its own is where its stacks land, although it is untracked or frozen
 * here. True if there is one.
 */
export async function learnFromLandings(
  { repo, dryRun }: Operation,
  stacks: Stacks,
  forge: Forge,
  merged: PullRequest[],
): Promise<boolean> {
  const isCandidate = (base: string): boolean => {
    const branch = stacks.localNameOf(base);
    if (isDeniedAsTrunk(stacks.project, base) || stacks.childrenOf(branch).length === 0) return false;
    return mayBeUnlistedTrunk(stacks, branch);
  };
  const bases = [...new Set(merged.map(({ base }) => base))].filter(isCandidate);
  const proposals = bases.length > 0 ? await forge.pullRequests({ heads: bases }) : [];
  let hasLearnt = false;
  for (const base of bases) {
    if (proposals.some(({ head, fromFork }) => head === base && !fromFork)) continue;
    const branch = stacks.localNameOf(base);
    const isStacked = stacks.isTracked(branch) && !stacks.meta(branch).frozen;
    if (isStacked && !(await findSharing(stacks, branch)) && (await protectionOf(forge, base)) !== 'by_name')
      continue;
    noteWhetherTrunk(repo, base, true, dryRun);
    hasLearnt = true;
  }
  return hasLearnt;
}
