import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { FilesInTheWay } from '../../git/files-in-the-way.js';
import { IndexLock } from '../../git/index-lock.js';
import { moveFiles } from '../../git/move-files.js';
import type { Repository } from '../../git/repository.js';
import { gitIn, setHead } from '../../git/worktrees.js';
import type { WorktreeStep } from './receipt.js';

export function describeFilesInTheWay({ files, kind }: FilesInTheWay): string {
  return {
    uncommitted: `Uncommitted changes to ${listOf(files)}`,
    ignored: `Ignored files (${listOf(files)})`,
    hidden: `Edits to files marked assume-unchanged or skip-worktree (${listOf(files)})`,
  }[kind];
}

const REMEDIES: Record<FilesInTheWay['kind'], string> = {
  uncommitted: 'commit them or move them away',
  ignored: 'move them away',
  hidden: 'clear the mark with `git update-index --no-assume-unchanged <file>` or `--no-skip-worktree`',
};

/** Uncommitted changes stand where a move would write. */
export class Collision extends StitchError {
  readonly canBeStashed: boolean;

  constructor(
    readonly worktree: string,
    inTheWay: FilesInTheWay,
  ) {
    const canBeStashed = inTheWay.kind === 'uncommitted';
    super('refused', `${describeFilesInTheWay(inTheWay)} in ${worktree} are in the way.`, {
      hints: [`${REMEDIES[inTheWay.kind]}, then run the command again`],
      details: { worktree, files: inTheWay.files },
    });
    this.canBeStashed = canBeStashed;
  }
}

/** Leaves the index locked, with its new state in the private copy. */
export async function moveWorktreeFiles(repo: Repository, owner: string, step: WorktreeStep): Promise<void> {
  if (step.moves.length === 0) return;
  const index = new IndexLock(step.gitDir, owner);
  await index.acquire(repo.host);
  for (const move of step.moves) {
    const inTheWay = await moveFiles(index.onCopy(gitIn(repo, step)), move, repo.hash, false);
    if (!inTheWay) continue;
    step.refused = move === step.moves[0];
    throw new Collision(step.path, inTheWay);
  }
}

/** Throws the collision that moving would meet first, and changes nothing. */
export async function previewWorktreeFiles(
  repo: Repository,
  owner: string,
  step: WorktreeStep,
): Promise<void> {
  const [move] = step.moves;
  if (!move) return;
  return new IndexLock(step.gitDir, owner).during(async (index) => {
    index.copyIndex();
    const inTheWay = await moveFiles(index.onCopy(gitIn(repo, step)), move, repo.hash, true);
    if (inTheWay) throw new Collision(step.path, inTheWay);
  });
}

export async function moveHead(repo: Repository, step: WorktreeStep): Promise<void> {
  if (!step.head) return;
  const { before, after } = step.head;
  await setHead(gitIn(repo, step), before.branch ?? before.oid, after);
}
