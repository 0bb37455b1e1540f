import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { furtherTrunks } from '../../engine/graph/further-trunks.js';
import { findSharing, unlistedTrunkError } from '../../engine/graph/shared-branch.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { pushRemoteOf, type Project } from '../../engine/project.js';
import { transact } from '../../engine/transact.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { isForgeError } from '../../forge/errors.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { requireWorkTree } from '../../git/repository.js';
import { deepenToTrunk } from '../../git/shallow.js';
import { PullRequestPool } from '../pull-stack/pool.js';
import { findTrunk } from '../pull-stack/trunk.js';
import { fetchTips, findForge, requireForge, requireRemote } from '../remote/connection.js';
import { fetchLines } from './fetch-lines.js';
import { requireUsableName, type IncomingStacks } from './incoming.js';
import { readPullLine, readPullsAbove, readUsableLines, warnOfSkipped } from './pull-lines.js';
import { parseReference, requireReferenced } from './reference.js';
import { takeIn, type TakenBranch } from './take-in.js';
import { giveUpstreams } from './upstreams.js';

export interface GetInput {
  /** A PR's number or address, or a branch on the remote. */
  target: string;
  /** Leave out what stands above it. */
  downstack?: boolean;
  noCheckout?: boolean;
  freeze?: boolean;
  dryRun?: boolean;
}

export interface Got {
  /** The local name of what was asked for. */
  branch: string;
  checkedOut: boolean;
  branches: TakenBranch[];
  operation: string | null;
}

/** Rebuilds a stack from the remote, whole or not at all. */
export function getStack(project: Project, input: GetInput): Promise<Got> {
  if (!input.noCheckout) requireWorkTree(project.repo);
  return transact(project, { command: 'get', dryRun: input.dryRun }, async (operation) => {
    operation.sideEffects.isMerge = true;
    await requireRemote(project, project.settings.remote);
    const { branch, incoming } = await fetchTarget(operation, await operation.read(), input);
    operation.receipt.command = `get ${shellWord(branch)}`;
    const branches = await operation.change(async (draft) => {
      if (!input.freeze) await requireNoTrunk(draft, incoming);
      const { branches, skipped } = await takeIn(draft, incoming, input.freeze);
      if (skipped.length > 0) {
        // A branch that has been shared keeps its name on the remote through a rename.
        const isShared = skipped.some(
          (each) => draft.isTracked(each.branch) && draft.meta(each.branch).pushed,
        );
        throw new StitchError('refused', skipped.map(({ reason }) => reason).join('\n'), {
          hints: [
            isShared
              ? 'bring the two together with `st sync`'
              : 'to keep both, rename yours with `git branch -m <branch> <new name>`, then get it again',
          ],
          details: { skipped },
        });
      }
      giveUpstreams(operation, draft, incoming);
      if (!input.noCheckout && draft.current !== branch) draft.checkout(branch);
      return branches;
    });
    return { branch, checkedOut: !input.noCheckout, branches, operation: operation.id };
  });
}

/** A branch that came without a PR may be no work at all. */
async function requireNoTrunk(stacks: Stacks, { branches }: IncomingStacks): Promise<void> {
  for (const { branch } of branches.filter(({ pullRequest }) => pullRequest === null)) {
    const sharing = stacks.isTrunk(branch)
      ? { reason: 'the setting trunks names it', isPlain: true }
      : await findSharing(stacks, branch);
    if (sharing?.isPlain) throw unlistedTrunkError(branch, sharing.reason);
  }
}

interface Fetched {
  branch: string;
  incoming: IncomingStacks;
}

async function fetchTarget(operation: Operation, local: Stacks, input: GetInput): Promise<Fetched> {
  const { project } = operation;
  const { target } = input;
  if (local.isTrunk(target)) {
    throw new StitchError('invalid', `${target} is trunk, and in no stack.`, {
      hints: ['update it with `st sync`'],
    });
  }
  const reference = local.exists(target) ? null : parseReference(target);
  if (!reference) requireUsableName(project, target);
  const forge = reference ? await requireForge(project, 'st get <branch>') : await forgeIfSignedIn(project);
  if (!forge) return fetchLoneBranch(local, local.remoteNameOf(target));

  project.host.reporter.progress(`Reading ${forge.kind.noun}s`);
  const pool = new PullRequestPool(forge);
  const top = reference
    ? requireOpen(requireReferenced(forge, reference, await pool.load({ numbers: [reference.number] })))
    : await openPullRequestOf(pool, local, target);
  if (!top) return fetchLoneBranch(local, local.remoteNameOf(target));

  const line = await readPullLine(project, pool, local.defaultTrunk.name, top);
  const above = input.downstack ? [] : await readPullsAbove(pool, local.defaultTrunk.name, top);
  const { lines, skipped } = await readUsableLines(project, pool, local.defaultTrunk.name, above);
  warnOfSkipped(project, skipped);
  await findTrunk(operation, pool, local, top);
  const incoming = await fetchLines(operation, local, [line, ...lines]);
  return {
    branch: incoming.branches.find(({ pullRequest }) => pullRequest === top)?.branch ?? top.head,
    incoming,
  };
}

/** The stored number finds a PR from a fork, whose branch has another name here. */
async function openPullRequestOf(
  pool: PullRequestPool,
  local: Stacks,
  branch: string,
): Promise<PullRequest | undefined> {
  const stored = local.isTracked(branch) ? local.meta(branch).pr?.number : undefined;
  const name = local.remoteNameOf(branch);
  const candidates = await pool.load({ heads: [name], numbers: stored ? [stored] : [] });
  return candidates.find(
    ({ state, fromFork, number, head }) => state === 'open' && (fromFork ? number === stored : head === name),
  );
}

function requireOpen(pullRequest: PullRequest): PullRequest {
  const { number, state, head, fromFork } = pullRequest;
  if (state === 'open') return pullRequest;
  const hint =
    state === 'merged'
      ? 'take in what has landed with `st sync`'
      : `reopen it${fromFork ? '' : `, or get its branch alone with \`st get ${shellWord(head)}\``}`;
  throw new StitchError('invalid', `${prLabel(pullRequest)} is ${state}.`, {
    hints: [hint],
    details: { number, state },
  });
}

async function fetchLoneBranch(local: Stacks, name: string): Promise<Fetched> {
  const { project } = local;
  const [trunk, branch] = [local.defaultTrunk.name, local.localNameOf(name)];
  const remotes = [...new Set([project.settings.remote, pushRemoteOf(project)])];
  for (const remote of remotes) {
    const head = (await fetchTips(project, remote, [trunk, ...furtherTrunks(project).names, name])).get(name);
    if (head === undefined) continue;
    await deepenToTrunk(project.repo, remote, trunk, [name]);
    const lone = {
      branch,
      upstream: { remote, name },
      head,
      parent: null,
      base: null,
      pullRequest: null,
      isForeign: false,
    };
    return { branch, incoming: { branches: [lone], foundations: new Map() } };
  }
  throw new StitchError(
    'invalid',
    `There is no branch named ${shellWord(name)} on ${remotes.join(' or ')}.`,
    {
      hints: ['see the open pull requests with `st pr list`, and name one by its number'],
    },
  );
}

/** A branch can be fetched with no token, though not the rest of its stack. */
function forgeIfSignedIn(project: Project): Promise<Forge | null> {
  return findForge(project).catch((error: unknown) => {
    if (!isForgeError(error, 'no_token')) throw error;
    project.host.reporter.warn(
      `${error.message} Getting the branch alone: for its stack, run \`st auth\` first.`,
    );
    return null;
  });
}
