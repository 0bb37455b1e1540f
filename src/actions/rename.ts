import { NeedsConsentError, StitchError } from '../core/errors.js';
import { shellWord } from '../core/text.js';
import { requireFreeName, requireTracked } from '../engine/graph/checks.js';
import type { Draft } from '../engine/graph/draft.js';
import { ensure, notFrozen, notOpenElsewhere } from '../engine/graph/preconditions.js';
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
import { warnOfPullRequest } from '../workflows/reshape/reshape.js';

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
  /** The PR that was closed with the old name. */
  closed: number | null;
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
    requireFreeName(before, to);
    await ensure(before, [from], notOpenElsewhere, ...(input.push ? [notFrozen] : []));
    const remote = input.push ? await lookAtRemote(project, from, input) : null;
    if (!input.push)
      warnOfPullRequest(before, from, `keeps the old name. The next submit opens a new one for ${to}`);

    operation.receipt.renamed = [from, to];
    await operation.change((draft) => renameIn(draft, from, to, remote !== null));
    if (remote) await renameOnRemote(operation, before.trunkOf(from).name, { from, to }, remote);
    return {
      from,
      to,
      pushed: remote !== null,
      closed: remote?.own?.number ?? null,
      operation: operation.id,
    };
  });
}

async function renameIn(draft: Draft, from: string, to: string, dropsPullRequest: boolean): Promise<void> {
  await adoptOrphanedChildren(draft, draft.all());
  const children = draft.childrenOf(from);
  const meta = draft.meta(from);
  draft.setHead(to, draft.head(from));
  draft.setMeta(to, { ...meta, pr: dropsPullRequest ? null : meta.pr });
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
  if (!operation.dryRun) await followRemoteName(operation.project, from, to);
}

/** The upstream came along with the branch's other settings, and names a branch that is gone now. */
async function followRemoteName(project: Project, from: string, to: string): Promise<void> {
  const { git } = project.repo;
  const setting = (key: string): Promise<string | null> => readSetting(git, `branch.${to}.${key}`);
  if ((await setting('merge')) !== HEADS + from || (await setting('remote')) !== pushRemoteOf(project))
    return;
  await writeSetting(git, `branch.${to}.merge`, HEADS + to);
}
