import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { planRestack } from '../../engine/restack/plan.js';
import { reportOf, requireRestacked } from '../../engine/restack/restack.js';
import type { MergeMethod } from '../../forge/forge.js';
import { DEFAULT_KIND } from '../../forge/registry.js';
import type { Commit } from '../../git/commit.js';
import { joinedWording } from '../../git/joint-message.js';
import type { Merged } from '../../workflows/landing/result.js';
import { describeCommits, titleWithTicket } from '../../workflows/publishing/description.js';
import { settleChildren } from '../../workflows/reshape/reshape.js';
import { divergedError } from './trunk.js';

/** Moves the draft's trunk over each branch of `path` in turn. */
export async function landOnTrunk(
  draft: Draft,
  path: string[],
  method: MergeMethod,
): Promise<Merged['merged']> {
  const trunk = draft.trunkOf(path[0]);
  await settleChildren(draft, path);
  const positions = await lineUp(draft, path);
  const merged: Merged['merged'] = [];
  let tip = trunk.tip;
  for (const branch of path) {
    const commits = await draft.objects.store.commits(positions.history.authored(positions.of(branch).range));
    tip = await writeLandingCommit(draft, { branch, commits, onto: tip }, method);
    for (const oid of positions.of(branch).range) draft.objects.ledger.carry(oid, tip);
    merged.push({ branch, number: null, commit: tip });
  }
  draft.setHead(trunk.name, tip);
  // A branch that stays, as in another worktree, must not offer its commits again.
  for (const branch of path) draft.updateMeta(branch, { base: draft.head(branch) });
  return merged;
}

/** Restacks the path into one line on trunk's tip, so that each branch's tree is what trunk is to hold. */
async function lineUp(draft: Draft, path: string[]): Promise<Positions> {
  const trunk = draft.trunkOf(path[0]);
  const report = reportOf(await planRestack(draft, path));
  try {
    requireRestacked(report, { outcome: 'Nothing was merged.' });
  } catch (error) {
    // Trunk's fast-forward is given up with the rest, and without it there is no conflict to resolve.
    const wasBehind = trunk.tip !== draft.snapshot.heads.get(trunk.name);
    if (error instanceof StitchError && wasBehind)
      error.hints.unshift(`first update ${trunk.name} with \`st sync\``);
    throw error;
  }
  await draft.objects.store.flush();
  const positions = await Positions.load(draft, path);
  if (positions.of(path[0] as string).parentTip !== trunk.tip) throw divergedError(trunk.name);
  const stuck = path.find((branch) => positions.of(branch).needsRestack);
  if (stuck === undefined) return positions;
  throw new StitchError(
    'refused',
    `${stuck} is not on top of ${draft.parentOf(stuck)}, and could not be restacked onto it.`,
    {
      hints: ['see why with `st ls`'],
    },
  );
}

export interface BranchToLand {
  branch: string;
  /** Its own, oldest first. */
  commits: Commit[];
  /** Trunk so far, which holds the same files as the branch's parent. */
  onto: string;
}

/** The commit that trunk is at once the branch has landed. */
async function writeLandingCommit(
  draft: Draft,
  { branch, commits, onto }: BranchToLand,
  method: MergeMethod,
): Promise<string> {
  const { store, writer } = draft.objects;
  const { oid: head, tree } = await store.commit(draft.head(branch));
  const [first] = commits;
  if (method === 'rebase') return head;
  if (!first) return onto;
  const { title } = describeCommits(branch, commits);
  const subject = titleWithTicket(DEFAULT_KIND, title, draft.meta(branch).ticket);
  if (method === 'merge') {
    const message = Buffer.from(`Merge branch '${branch}'\n\n${subject}\n`);
    const author = await writer.committer();
    return writer.writeNew({ tree, parents: [onto, head], author, extraHeaders: [], message }, 'merge');
  }
  if (commits.length === 1 && subject === title) return writer.write({ ...first, tree, parents: [onto] });
  const wording = joinedWording(commits, (bare) => [subject, describeCommits(branch, bare).body]);
  return writer.writeNew({ ...wording, tree, parents: [onto] }, 'squash');
}
