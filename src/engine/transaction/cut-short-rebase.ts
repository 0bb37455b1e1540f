import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { shortId } from '../../core/text.js';
import { changedPaths, type ChangedPath } from '../../git/changed-paths.js';
import { statOnDisk } from '../../git/disk-files.js';
import { IndexLock } from '../../git/index-lock.js';
import { commitNamed } from '../../git/log.js';
import { moveFiles } from '../../git/move-files.js';
import type { Git } from '../../git/process.js';
import { reachOfPicks } from '../../git/rebase-reach.js';
import {
  endOpening,
  forgetRebase,
  hasStoppedAtPick,
  openingSince,
  rebaseOnto,
  returnToStop,
} from '../../git/rebase.js';
import { HEADS, isTreeOf, readRefs, resolveRevision } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { stagePaths, treeWith } from '../../git/staging.js';
import { readUnmerged } from '../../git/unmerged.js';
import { gitIn, setHead } from '../../git/worktrees.js';
import { clearPaused, readPaused, savePaused, type Paused } from '../restack/paused.js';
import { backUpEdits } from './backups.js';
import type { RunningReceipt } from './receipt.js';
import { Collision } from './worktree-step.js';

type Here = Repository & { root: string };

/**
 * Ends a `git rebase` that was cut short on its way to a stop. One that had reached a conflict stays open, and one
 * that had moved its branch is finished. Any other goes back to where it set out: by hand, as git may not find
 * enough of its record to work on.
 */
export async function settleHandover(anywhere: Repository, receipt: RunningReceipt): Promise<void> {
  const { path, gitDir } = receipt.worktree;
  new IndexLock(gitDir, receipt.id).release();
  const since = openingSince(gitDir);
  if (since === null || path === null || !existsSync(path)) return;
  const repo = { ...anywhere, git: gitIn(anywhere, { path }), root: path, gitDir };
  const paused = readPaused(gitDir);
  if (paused && paused.operation !== receipt.id) return;
  if (paused && !paused.aborting && !hasStoppedAtPick(repo)) await settleRebase(repo, receipt, paused, since);
  endOpening(gitDir);
}

async function settleRebase(
  repo: Here,
  receipt: RunningReceipt,
  paused: Paused,
  since: number,
): Promise<void> {
  const { git, gitDir } = repo;
  const { branch, onto, returnTo, continuing, follows } = paused;
  const tip = (await readRefs(git, [HEADS + branch])).get(HEADS + branch) ?? paused.head;
  const head = await resolveRevision(git, 'HEAD');
  const hasRecord = existsSync(join(gitDir, 'rebase-merge'));
  // The user may have ended the rebase since, and gone elsewhere.
  const isOurs = hasRecord && (rebaseOnto(repo) || onto) === onto;

  if (isOurs && tip !== paused.head && tip === head) {
    // It stays paused, for the next command to go on from.
    await setHead(git, onto, { branch, oid: tip });
    await forgetRebase(repo);
  } else if (continuing) {
    if (!isOurs) return;
    await putFilesBack(repo, receipt, paused, continuing.tree, since);
    await returnToStop(repo, continuing);
  } else if (tip === paused.head) {
    if (isOurs || (!hasRecord && head === returnTo.oid)) {
      await putFilesBack(repo, receipt, paused, returnTo.oid, since);
      await setHead(git, onto, returnTo);
      await forgetRebase(repo);
    }
    if (follows) savePaused(gitDir, follows);
    else clearPaused(gitDir);
  }
}

async function putFilesBack(
  repo: Here,
  receipt: RunningReceipt,
  paused: Paused,
  to: string,
  since: number,
): Promise<void> {
  await new IndexLock(repo.gitDir, receipt.id).during(async (index) => {
    await index.acquire(repo.host);
    const git = index.onCopy(repo.git);
    const from = await treeWith(repo, to, await stageWhatGitWrote(git, paused, to, since));
    if (!(await isTreeOf(git, from, [to, paused.onto, 'HEAD', 'AUTO_MERGE']))) {
      const kept = await backUpEdits(repo, receipt, from, 'Files of a rebase that was cut short');
      repo.host.reporter.warn(
        `The files that git was writing are put back. If you edited one since, \`git restore --source ${shortId(kept)} <file>\` brings it back.`,
      );
    }
    const inTheWay = await moveFiles(git, { from, to }, repo.hash, false);
    if (inTheWay) throw new Collision(repo.root, inTheWay);
    index.commit();
  });
}

/** Stages the paths that the rebase can have written, and returns how they differ from `start`. */
async function stageWhatGitWrote(
  git: Git,
  { onto, picks, continuing }: Paused,
  start: string,
  since: number,
): Promise<ChangedPath[]> {
  const changes = [...(await changedPaths(git, start, onto)), ...(await reachOfPicks(git, picks, onto))];
  // A pick's change is written under the name that the parent has given the file.
  const base = continuing && (await commitNamed(git, `${picks[0]}^`));
  if (base) changes.push(...(await changedPaths(git, base, onto)).filter(({ from }) => !from));
  const unmerged = (await readUnmerged(git)).map(({ path }) => path);
  const inReach = new Set([...changes.map(({ path }) => path), ...unmerged]);
  const written = [...inReach].filter((path) => {
    const stats = statOnDisk(git, path);
    return !stats || unmerged.includes(path) || (!stats.isDirectory() && stats.mtimeMs >= since);
  });
  const staged = await changedPaths(git, start, await stagePaths(git, written));
  return staged.filter(({ path }) => inReach.has(path));
}
