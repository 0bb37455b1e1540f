import type { Stacks } from '../../engine/graph/stacks.js';
import { pushRemoteOf, type Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { PullRequest } from '../../forge/forge.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { namesNest } from '../../git/refs.js';
import type { PullStack } from '../pull-stack/pull-stack.js';
import { RemoteBranches } from '../pull-stack/remote-branches.js';
import { fetchTips } from '../remote/connection.js';
import type { IncomingStacks } from './incoming.js';
import type { PullLine } from './pull-lines.js';

/** Fetches the commits of these PRs, all together, and gives each its name and place in this clone. */
export async function fetchLines(
  operation: Operation,
  local: Stacks,
  lines: PullLine[],
): Promise<IncomingStacks> {
  const { project } = operation;
  const incoming: IncomingStacks = { branches: [], foundations: new Map() };
  for (const foundation of new Set(lines.map((line) => line.foundation))) {
    const stack = joinLines(lines.filter((line) => line.foundation === foundation));
    const remote = await RemoteBranches.load(operation, foundation, stack);
    const beneath = local.localNameOf(foundation);
    if (!local.isTrunk(foundation)) incoming.foundations.set(beneath, remote.tipOf(foundation) as string);

    const inOwnFork = await findInOwnFork(project, local.defaultTrunk.name, stack.path);
    const isForeign = (pullRequest: PullRequest): boolean =>
      pullRequest.fromFork && !inOwnFork.includes(pullRequest);
    const nameOf = (pullRequest: PullRequest): string =>
      isForeign(pullRequest) ? nameForForeign(local, pullRequest) : local.localNameOf(pullRequest.head);
    for (const pullRequest of stack.path) {
      const branch = nameOf(pullRequest);
      // One branch can have PRs to several bases.
      if (incoming.branches.some((other) => other.branch === branch)) continue;
      const parent = openParentOf(stack, pullRequest);
      incoming.branches.push({
        branch,
        upstream: isForeign(pullRequest)
          ? null
          : {
              remote: pullRequest.fromFork ? pushRemoteOf(project) : project.settings.remote,
              name: pullRequest.head,
            },
        head: remote.headOf(pullRequest),
        parent: parent ? nameOf(parent) : beneath,
        base: remote.boundaryOf(pullRequest),
        pullRequest,
        isForeign: isForeign(pullRequest),
      });
    }
  }
  return incoming;
}

function joinLines(lines: PullLine[]): PullStack {
  const all = new Set<PullRequest>();
  const parents = new Map<number, PullRequest>();
  for (const { pullRequests } of lines) {
    pullRequests.forEach((pullRequest, index) => {
      const parent = pullRequests[index - 1];
      if (parent && !all.has(pullRequest)) parents.set(pullRequest.number, parent);
      all.add(pullRequest);
    });
  }
  return {
    path: [...all].filter(({ state }) => state === 'open'),
    merged: [...all].filter(({ state }) => state === 'merged'),
    others: [],
    parents,
  };
}

function openParentOf(stack: PullStack, { number }: PullRequest): PullRequest | undefined {
  const parent = stack.parents.get(number);
  return parent?.state === 'merged' ? openParentOf(stack, parent) : parent;
}

/** The PRs whose branch is on the remote that this clone pushes to. */
async function findInOwnFork(
  project: Project,
  trunk: string,
  pullRequests: PullRequest[],
): Promise<PullRequest[]> {
  if (pushRemoteOf(project) === project.settings.remote) return [];
  const forked = pullRequests.filter(
    ({ fromFork, head }) => fromFork && head !== trunk && !branchNameProblem(head),
  );
  const tips = await fetchTips(
    project,
    pushRemoteOf(project),
    forked.map(({ head }) => head),
  );
  return forked.filter(({ head, headSha }) => tips.get(head) === headSha);
}

/** A fork's own name for the branch is never used: it may be `main`, or the name of one here. */
function nameForForeign(local: Stacks, { number, headRepo }: PullRequest): string {
  const linked = local.all().find((branch) => local.meta(branch).pr?.number === number);
  if (linked !== undefined) return linked;
  const stem = `pr-${number}-${/^[\w-]+/.exec(headRepo ?? '')?.[0] ?? 'fork'}`;
  const isTaken = (name: string): boolean =>
    local.branchNames().some((other) => other === name || namesNest(name, other));
  let name = stem;
  for (let count = 2; isTaken(name); count++) name = `${stem}-${count}`;
  return name;
}
