import { NeedsConsentError, StitchError } from '../core/errors.js';
import { shellWord } from '../core/text.js';
import { requireFreeName, requireTracked } from '../engine/graph/checks.js';
import type { Draft } from '../engine/graph/draft.js';
import { ensure, notFrozen, notOpenElsewhere } from '../engine/graph/preconditions.js';
import { renamedMeta } from '../engine/graph/remote-names.js';
import { pushRemoteOf, type Project } from '../engine/project.js';
import { adoptOrphanedChildren } from '../engine/restack/orphans.js';
import { transact } from '../engine/transact.js';
import type { Operation } from '../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../forge/forge.js';
import { kindAt, prLabel } from '../forge/registry.js';
import { readSetting, writeSetting } from '../git/config.js';
import { HEADS } from '../git/refs.js';
import { fetchBranches } from '../git/remote.js';
import { fetchedHeads, findForge, requireRemote } from '../workflows/remote/connection.js';
import { comesFrom, findFork } from '../workflows/remote/fork.js';
import { Publisher } from '../workflows/remote/publish.js';
import { requireNoTrunkAmong } from '../workflows/remote/unlisted-trunks.js';

export interface RenameInput {
  branch?: string;
  name: string;
  /** Rename it on the remote too. */
  push?: boolean;
  /** The user knows that this closes the branch's PR. Otherwise it fails, with `details.closes`. */
  mayClose?: boolean;
  dryRun?: boolean;
}

export interface Renamed {
  from: string;
  to: string;
  pushed: boolean;
  /** What it is called on the remote. */
  remoteName: string;
  /** The PR that was closed with the old name. */
  closed: number | null;
  closedUrl: string | null;
  operation: string | null;
}

interface OnRemote {
  forge: Forge | null;
  tip: string;
  own: PullRequest | undefined;
  above: PullRequest[];
}

export function renameBranch(project: Project, input: RenameInput): Promise<Renamed> {
  const { name: to, dryRun } = input;
  return transact(project, { command: 'rename', dryRun }, async (operation) => {
    const before = await operation.read();
    const from = requireTracked(before, input.branch, 'rename');
    operation.receipt.command += ` ${shellWord(from)} ${shellWord(to)}`;
    const formerName = before.remoteNameOf(from);
    const movesRemote = input.push === true && formerName !== to;
    // The remote may catch up with an earlier rename.
    if (from !== to || !movesRemote) requireFreeName(before, to);
    await ensure(before, [from], notOpenElsewhere, ...(input.push ? [notFrozen] : []));
    const remote = movesRemote ? await lookAtRemote(project, formerName, input) : null;
    if (remote && !remote.own) await requireNoTrunkAmong(before, remote.forge, new Map([[from, remote.tip]]));

    if (from !== to) operation.receipt.renamed = [from, to];
    const remoteName = await operation.change(async (draft) => {
      if (from !== to) await renameIn(draft, from, to);
      if (movesRemote) draft.updateMeta(to, { remoteName: undefined, ...(remote && { pr: null }) });
      return draft.remoteNameOf(to);
    });
    if (remote) await renameOnRemote(operation, before.trunkOf(from).name, { from: formerName, to }, remote);
    if (movesRemote && !dryRun) await followRemoteName(project, formerName, to);
    return {
      from,
      to,
      pushed: remote !== null,
      remoteName,
      closed: remote?.own?.number ?? null,
      closedUrl: remote?.own?.url ?? null,
      operation: operation.id,
    };
  });
}

async function renameIn(draft: Draft, from: string, to: string): Promise<void> {
  await adoptOrphanedChildren(draft, draft.all());
  const children = draft.childrenOf(from);
  const meta = renamedMeta(draft.meta(from), draft.remoteNameOf(from), to);
  draft.setHead(to, draft.head(from));
  draft.setMeta(to, meta);
  for (const child of children) draft.updateMeta(child, { parent: to });
  if (draft.current === from) draft.checkout(to);
  draft.deleteBranch(from);
}

/** Null when the branch was never pushed. It refuses here, before anything has changed. */
async function lookAtRemote(
  project: Project,
  from: string,
  { name, mayClose, dryRun }: RenameInput,
): Promise<OnRemote | null> {
  const remote = pushRemoteOf(project);
  await requireRemote(project, remote);
  await fetchBranches(project.repo, remote, [from, name]);
  const heads = await fetchedHeads(project, remote, [from, name]);
  const tip = heads.get(from);
  if (heads.has(name))
    throw new StitchError('refused', `${remote} has a branch named ${name} already.`, {
      hints: ['choose another name'],
    });
  if (tip === undefined) return null;

  const [forge, fork] = await Promise.all([findForge(project), findFork(project)]);
  const open = ((await forge?.pullRequests({ heads: [from], bases: fork ? [] : [from] })) ?? []).filter(
    ({ state }) => state === 'open',
  );
  const own = open.find((pullRequest) => pullRequest.head === from && comesFrom(pullRequest, fork));
  if (own && !mayClose && !dryRun) {
    throw new NeedsConsentError(
      'invalid',
      `${kindAt(own.url).name} cannot move a ${kindAt(own.url).noun} to another branch, so this closes ${prLabel(own)}. Its reviews stay there, and the next submit opens a new one.`,
      {
        outcome: 'Nothing was changed.',
        hints: ['agree with `--yes`'],
        details: { closes: own.number },
      },
    );
  }
  return { forge, tip, own, above: open.filter(({ base }) => base === from && !fork) };
}

/** The old name goes last, as deleting it closes every PR that still targets it. */
async function renameOnRemote(
  operation: Operation,
  trunk: string,
  { from, to }: { from: string; to: string },
  { forge, tip, above }: OnRemote,
): Promise<void> {
  const publisher = new Publisher(operation, { remote: pushRemoteOf(operation.project), trunk, forge });
  await publisher.publish(
    [{ branch: to, before: null, after: tip }],
    above.map((pullRequest) => ({ pullRequest, base: to })),
  );
  await publisher.publish([{ branch: from, before: tip, after: null }]);
}

/** The upstream came along with the branch's other settings, and names a branch that is gone now. */
async function followRemoteName(project: Project, from: string, to: string): Promise<void> {
  const { git } = project.repo;
  const setting = (key: string): Promise<string | null> => readSetting(git, `branch.${to}.${key}`);
  if ((await setting('merge')) !== HEADS + from || (await setting('remote')) !== pushRemoteOf(project))
    return;
  await writeSetting(git, `branch.${to}.merge`, HEADS + to);
}
