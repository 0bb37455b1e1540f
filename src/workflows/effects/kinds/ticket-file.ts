import { relative } from 'node:path';
import { FileError } from '../../../core/decode.js';
import { argument, arrayOf, nullable, record, text } from '../../../core/shape.js';
import { listOf } from '../../../core/text.js';
import type { Operation } from '../../../engine/transaction/operation.js';
import type { Repository } from '../../../git/repository.js';
import { listWorktrees } from '../../../git/worktrees.js';
import { TicketFolder } from '../../../tickets/files/folder.js';
import type { FileChange } from '../../../tickets/tracker.js';
import { forgetKnownTickets } from '../../tickets/ticket-cache.js';
import { planned, type Due, type ReversibleKind } from '../effect.js';
import { perform, witness } from '../perform.js';

/** Contents are in Base64, and null where there is no file. */
interface Rewrite {
  path: string;
  before: string | null;
  after: string | null;
}

interface Rename {
  path: string;
  moveTo: string;
}

/** One change to a ticket, which is taken back whole or not at all. Its paths start at the worktree's root. */
interface TicketFileEdit {
  /** Its git folder, from the common one. Git is asked where that worktree is, as a receipt may say anything. */
  worktree: string;
  rewrites: Rewrite[];
  /** Of a file or a folder, after the rewrites. */
  rename: Rename | null;
  /** Those that it made, innermost first. They go once they are empty. */
  newFolders: string[];
}

export const ticketFile: ReversibleKind<TicketFileEdit> = {
  name: 'ticket-file',
  shape: record<TicketFileEdit>({
    worktree: text,
    rewrites: arrayOf(record({ path: argument, before: nullable(text), after: nullable(text) })),
    rename: nullable(record({ path: argument, moveTo: argument })),
    newFolders: arrayOf(argument),
  }),
  isLocal: () => true,
  stage: () => 'before-refs',
  describe: ({ rewrites, rename }) =>
    `restore ${listOf(rewrites.length > 0 ? rewrites.map(({ path }) => path) : [rename?.path ?? ''])}`,

  invert: ({ rewrites, rename, ...edit }) =>
    planned(ticketFile, {
      ...edit,
      rewrites: renamed(rewrites, rename)
        .map(({ path, before, after }) => ({ path, before: after, after: before }))
        .reverse(),
      rename: rename && { path: rename.moveTo, moveTo: rename.path },
    }),

  async observe({ operation }, edit) {
    const files = await filesOf(operation.repo, edit.worktree);
    if (!files) return 'its worktree is gone';
    try {
      return stillDue(files, edit);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      return `${error.fault.file}: ${error.fault.problem.replace(/\.$/, '')}`;
    }
  },

  async apply({ operation }, { worktree, rewrites, rename, newFolders }) {
    const files = await filesOf(operation.repo, worktree);
    const bytesOf = (contents: string | null): Buffer | null =>
      contents === null ? null : Buffer.from(contents, 'base64');
    const changes: FileChange[] = [
      ...rewrites.map(({ path, before, after }) => ({ path, old: bytesOf(before), bytes: bytesOf(after) })),
      ...(rename ? [rename] : []),
    ];
    files?.check(changes);
    files?.apply(changes);
    for (const folder of newFolders) files?.removeIfEmpty(folder);
    if (operation.options.sets) forgetKnownTickets(operation.project);
  },
};

/** Makes the changes that a tracker has planned in the operation's worktree, which is at `root`. */
export async function saveTicketFiles(
  operation: Operation,
  root: string,
  changes: FileChange[],
): Promise<void> {
  if (changes.length === 0) return;
  const { commonDir, gitDir } = operation.repo;
  const files = new TicketFolder(root, '.');
  const textOf = (bytes: Buffer | null): string | null => bytes?.toString('base64') ?? null;
  const edit: TicketFileEdit = {
    worktree: relative(commonDir, gitDir),
    rewrites: changes.flatMap((change) =>
      'moveTo' in change
        ? []
        : [{ path: change.path, before: textOf(change.old), after: textOf(change.bytes) }],
    ),
    rename: changes.find((change) => 'moveTo' in change) ?? null,
    newFolders: files.foldersNeededFor(changes),
  };
  await perform({ operation }, ticketFile, edit).catch((error: unknown) => {
    // What was written before the failure can still be undone.
    const [first] = edit.rewrites;
    if (first && textOf(files.read(first.path)) === first.after) witness(operation, ticketFile, edit);
    throw error;
  });
}

/** A kill may have left any part of the edit done. */
function stillDue(files: TicketFolder, edit: TicketFileEdit): Due<TicketFileEdit> {
  const rename = edit.rename && files.has(edit.rename.path) ? edit.rename : null;
  const made = rename ? null : edit.rename;
  if (rename && files.isInTheWay(rename)) return `${rename.moveTo} is in the way`;
  if (made && !files.has(made.moveTo)) return `${made.path} has been moved or deleted since`;
  const rewrites: Rewrite[] = [];
  for (const rewrite of renamed(edit.rewrites, made)) {
    const now = files.read(rewrite.path)?.toString('base64') ?? null;
    if (now === rewrite.before) rewrites.push(rewrite);
    else if (now !== rewrite.after) return `${rewrite.path} has changed since`;
  }
  return rewrites.length > 0 || rename ? { ...edit, rewrites, rename } : null;
}

function renamed(rewrites: Rewrite[], rename: Rename | null): Rewrite[] {
  return rewrites.map((rewrite) =>
    rename && `${rewrite.path}/`.startsWith(`${rename.path}/`)
      ? { ...rewrite, path: rename.moveTo + rewrite.path.slice(rename.path.length) }
      : rewrite,
  );
}

/** The folder refuses a path that leaves it, enters `.git` or passes a symbolic link. */
async function filesOf(repo: Repository, worktree: string): Promise<TicketFolder | null> {
  const isIt = ({ gitDir }: { gitDir: string }): boolean => relative(repo.commonDir, gitDir) === worktree;
  const root = isIt(repo)
    ? repo.root
    : (await listWorktrees(repo)).find((other) => isIt(other) && !other.isOffline)?.path;
  return root ? new TicketFolder(root, '.') : null;
}
