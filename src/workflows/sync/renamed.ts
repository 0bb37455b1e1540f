// Renaming a branch on the remote closes its PR. Other clones follow the name, or they would propose the work twice.
import type { Draft } from '../../engine/graph/draft.js';
import { namedOnRemote } from '../../engine/graph/remote-names.js';
import { lineageOf } from '../../engine/replay/equivalence.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { History } from '../../git/history.js';
import { listRemoteHeads } from '../../git/remote-heads.js';
import { fetchBranches } from '../../git/remote.js';
import { fetchedHeads } from '../remote/connection.js';
import type { ForgeShape } from '../shape/forge-shape.js';

/** `gone` has the closed PRs of branches that the remote lacks. Returns whether any branch got another name there. */
export async function followRenames(
  operation: Operation,
  forge: Forge,
  shape: ForgeShape,
  gone: Map<string, PullRequest>,
): Promise<boolean> {
  const { repo, settings } = operation.project;
  const [onRemote, beside] = await Promise.all([
    listRemoteHeads(repo, settings.remote),
    forge.pullRequests({ bases: [...new Set([...gone.values()].map(({ base }) => base))] }),
  ]);
  let hasFollowed = false;
  for (const [branch, closed] of gone) {
    const stacks = await operation.read();
    const { pushed } = stacks.meta(branch);
    if (pushed === null || !(await stacks.objects.store.find(pushed))) continue;
    // It may have changed since the rename. Then the PRs above it point to it, or its own has the same title.
    const above = stacks.childrenOf(branch).filter((child) => shape.pullRequestOf(child)?.state === 'open');
    const suspects = new Set([
      ...[...onRemote].flatMap(([name, oid]) => (oid === closed.headSha ? name : [])),
      ...above.map((child) => shape.baseOf(child)),
      ...beside
        .filter(
          ({ number, title, fromFork }) => number > closed.number && title === closed.title && !fromFork,
        )
        .map(({ head }) => head),
    ]);
    const unknown = [...suspects].filter((name) => onRemote.has(name) && isUnknown(stacks, name));
    const [name, ...others] = await thoseHolding(stacks, branch, pushed, unknown);
    if (name === undefined || others.length > 0) continue;

    const former = stacks.remoteNameOf(branch);
    await operation.change((draft) => {
      draft.updateMeta(branch, { ...namedOnRemote(branch, name), pr: null });
      for (const other of draft.all())
        if (draft.meta(other).agreedParent === former) draft.updateMeta(other, { agreedParent: name });
    });
    repo.host.reporter.warn(
      `${former} was renamed to ${name} on ${settings.remote}, which closed ${prLabel(closed)}. Your ${branch} follows it, and is pushed as ${name}.`,
    );
    hasFollowed = true;
  }
  return hasFollowed;
}

function isUnknown(stacks: Draft, name: string): boolean {
  return (
    branchNameProblem(name) === null && !stacks.isTrunk(name) && !stacks.exists(stacks.localNameOf(name))
  );
}

/** Those of the remote's branches that have a version of each commit of `pushed` that trunk lacks. */
async function thoseHolding(
  stacks: Draft,
  branch: string,
  pushed: string,
  names: string[],
): Promise<string[]> {
  if (names.length === 0) return [];
  const { project, objects } = stacks;
  await fetchBranches(project.repo, project.settings.remote, names);
  const tips = await fetchedHeads(project, project.settings.remote, names);
  const trunkTip = stacks.trunkOf(branch).sharedTip;
  const beneath = stacks.ancestorsOf(branch).flatMap((name) => stacks.meta(name).pushed ?? []);
  const history = await History.load(project.repo.git, trunkTip, [pushed, ...beneath, ...tips.values()]);
  const lineagesOf = async (bases: string[], tip: string): Promise<string[]> =>
    (await objects.store.commits(history.between(bases, tip))).map(lineageOf);
  const ours = await lineagesOf([trunkTip, ...beneath], pushed);
  const holding: string[] = [];
  for (const [name, tip] of tips) {
    const theirs = new Set(await lineagesOf([trunkTip], tip));
    if (ours.length > 0 && ours.every((lineage) => theirs.has(lineage))) holding.push(name);
  }
  return holding;
}
