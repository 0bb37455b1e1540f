import { StitchError } from '../../core/errors.js';
import { requireNotFrozen, requireTracked } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { Project } from '../../engine/project.js';
import { parentTree } from '../../engine/replay/replay.js';
import { planRestack, type Restacked } from '../../engine/restack/plan.js';
import { transact } from '../../engine/transact.js';
import { summarize, type CommitSummary } from '../../git/commit.js';
import { applyHunks, readHunks, type Hunk, type LineRanges } from '../../git/hunks.js';
import { requireWorkTree } from '../../git/repository.js';
import { stage, stagedTree } from '../../git/staging.js';
import { askPreCommit } from '../../workflows/commits/pre-commit.js';
import { finishRestack, prepareRewrite, takeStaged } from '../../workflows/commits/staged.js';
import { addCommits } from './add-commits.js';
import { readDownstack, type Downstack } from './downstack.js';
import { findHomes, type Placed, type WhyLeft } from './homes.js';

export interface AbsorbInput {
  /** Stage changes to tracked files first. */
  all?: boolean;
  autoStash?: boolean;
  dryRun?: boolean;
}

export type HunkPlace = LineRanges & { path: string };

export interface Absorbed {
  /** `commit` is as it was before it took the hunk. */
  absorbed: (HunkPlace & { branch: string; commit: CommitSummary })[];
  left: (HunkPlace & { reason: WhyLeft })[];
  /** Commits that their hunks made empty. */
  dropped: CommitSummary[];
  restacked: Restacked[];
  operation: string | null;
}

/** Amends each staged hunk into the commit downstack that last touched its lines. The rest stays staged. */
export async function absorb(project: Project, input: AbsorbInput): Promise<Absorbed> {
  const { all = false, autoStash = false, dryRun = false } = input;
  const { repo } = project;
  const staging = all ? '--update' : null;
  requireWorkTree(repo);

  return transact(project, { command: 'absorb', dryRun, autoStash }, async (operation) => {
    const { plan, ...result } = await operation.change(async (draft) => {
      const branch = requireTracked(draft, undefined, 'absorb into');
      requireNotFrozen(draft, branch);
      const before = draft.head(branch);
      await askPreCommit(operation, staging);
      const hunks = await readHunks(repo.git, before, await stagedTree(repo, staging));
      if (hunks.length === 0) throw nothingToAbsorb(all);
      const downstack = await readDownstack(draft, branch);
      const { placed, left } = await findHomes(draft.objects.store, downstack, hunks);
      const found = {
        absorbed: placed.map(({ hunk, home }) => ({
          ...placeOf(hunk),
          branch: home.branch,
          commit: summarize(home.kept ?? home.commit),
        })),
        left: left.map(({ hunk, reason }) => ({ ...placeOf(hunk), reason })),
      };
      if (placed.length === 0) {
        if (!dryRun) await stage(repo.git, staging);
        return { ...found, dropped: [], plan: await planRestack(draft, []) };
      }

      const reachesKept = placed.some(({ versions }) =>
        downstack.commits.slice(0, versions.length).some(({ kept }) => kept),
      );
      const { dropped, restacked, above } = reachesKept
        ? { dropped: [], ...(await addCommits(draft, downstack, placed)) }
        : { restacked: [], ...(await amendCommits(draft, downstack, placed)) };
      const commit = { branch, before, after: draft.head(branch) };
      const plan = await takeStaged(operation, draft, {
        commit,
        staging,
        leavesStaged: left.length > 0,
        above,
      });
      return { ...found, dropped, plan: { ...plan, restacked: [...restacked, ...plan.restacked] } };
    });
    return finishRestack(operation, plan, result);
  });
}

/** Each commit from a hunk's home up gets the hunk at its own line numbers, so none of them can conflict. */
async function amendCommits(
  draft: Draft,
  { commits, branches }: Downstack,
  placed: Placed[],
): Promise<{ dropped: CommitSummary[]; above: string[] }> {
  const { store, writer } = draft.objects;
  const depth = placed.reduce((deepest, { versions }) => Math.max(deepest, versions.length), 0);
  const affected = commits.slice(0, depth);
  const rewritten = branches.slice(0, branches.indexOf(affected.at(-1)?.branch ?? '') + 1);
  await prepareRewrite(draft, rewritten);

  const successors = new Map<string, string>();
  const successorOf = (oid: string): string => successors.get(oid) ?? oid;
  const dropped: CommitSummary[] = [];
  for (const [index, { commit }] of [...affected.entries()].reverse()) {
    const hunks = placed.flatMap(({ versions }) => versions[index] ?? []);
    const tree = await applyHunks(store, commit.tree, hunks);
    const amended = { ...commit, tree, parents: commit.parents.map(successorOf) };
    const [parent] = amended.parents;
    const becameEmpty =
      tree === (await parentTree(store, amended)) && commit.tree !== (await parentTree(store, commit));
    if (becameEmpty && parent !== undefined) {
      dropped.push(summarize(commit));
      successors.set(commit.oid, parent);
      draft.objects.ledger.carry(commit.oid, parent);
      continue;
    }
    successors.set(commit.oid, await writer.write(amended));
    draft.rewrites.push([commit.oid, successorOf(commit.oid)]);
  }

  for (const branch of rewritten) draft.setHead(branch, successorOf(draft.head(branch)));
  for (const branch of rewritten.slice(0, -1))
    draft.updateMeta(branch, { base: draft.head(draft.parentOf(branch)) });
  const descendants = rewritten.slice(-1).flatMap((lowest) => draft.descendantsOf(lowest));
  return { dropped, above: descendants.filter((branch) => !rewritten.includes(branch)) };
}

function placeOf({ path, oldStart, oldCount, newStart, newCount }: Hunk): HunkPlace {
  return { path, oldStart, oldCount, newStart, newCount };
}

function nothingToAbsorb(all: boolean): StitchError {
  return new StitchError('invalid', all ? 'No tracked file has changed.' : 'Nothing is staged.', {
    hints: [
      all
        ? 'commit new files with `st modify -a`'
        : 'stage changes with `git add`, or take them all with `st absorb -a`',
    ],
  });
}
