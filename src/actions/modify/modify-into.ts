import { StitchError } from '../../core/errors.js';
import { listOf, shellWord } from '../../core/text.js';
import { requireBranch, requireNotFrozen, requireTracked } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { mergeTrees } from '../../engine/replay/merge-trees.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { MessageSource } from '../../git/commit-message.js';
import { serializeCommit, type Commit, type CommitContent } from '../../git/commit.js';
import { authorIdent } from '../../git/config.js';
import { stagedTree } from '../../git/staging.js';
import { missingMessage, nothingToCommit } from '../../workflows/commits/commit-checks.js';
import { askPreCommit } from '../../workflows/commits/pre-commit.js';
import { finishRestack, prepareRewrite, takeStaged } from '../../workflows/commits/staged.js';
import { chooseCommit, type Modified, type ModifyInput } from './request.js';

/** Amends a branch that is not checked out here with what is staged, or adds a commit to it. */
export async function modifyInto(operation: Operation, name: string, input: ModifyInput): Promise<Modified> {
  const { all = false } = input;
  const staging = all ? '--all' : null;
  if (input.edit) {
    throw new StitchError('invalid', '--edit works only on the current branch.', {
      hints: ['give the message with `-m <message>`'],
    });
  }

  const { plan, ...result } = await operation.change(async (draft) => {
    const { store, writer } = draft.objects;
    const current = requireBranch(draft);
    const branch = requireTracked(draft, name, 'modify');
    requireNotFrozen(draft, branch);
    operation.receipt.command = `modify ${shellWord(branch)}`;
    const here = await store.commit(draft.head(current));
    const last = await store.commit(draft.head(branch));
    await askPreCommit(operation, staging);
    const staged = await stagedTree(operation.repo, staging);
    const position = (await Positions.load(draft, [branch])).of(branch);
    const hasChanges = staged !== here.tree;
    const { amend: amended, message } = chooseCommit(draft, branch, position, { ...input, hasChanges });
    if (!hasChanges && !(amended && message !== null)) throw nothingToCommit(all);
    if (message === null ? !amended : message.trim() === '') throw missingMessage();

    const { tree, conflicts } = await mergeTrees(store, { base: here.tree, ours: last.tree, theirs: staged });
    if (tree === null) throw doesNotApply(branch, conflicts);
    if (tree === last.tree && hasChanges) throw changesNothing(branch);
    await prepareRewrite(draft, [branch]);
    const content = amended ? last : await commitOnTop(draft, last);
    const source: MessageSource = message === null ? ['commit', last.oid] : ['message'];
    const head = await writer.writeNew({ ...withMessage(content, message), tree }, ...source);
    draft.setHead(branch, head);
    if (amended) {
      draft.rewrites.push([last.oid, head]);
      operation.sideEffects.amended.add(last.oid);
    }

    // Undo takes the staged changes from this commit, exactly as they were.
    const record = { ...withMessage(here, 'Staged changes'), tree: staged, parents: [here.oid] };
    const after = store.add('commit', serializeCommit(record, await writer.committer()));
    const commit = { branch: current, before: here.oid, after, into: branch };
    const above = draft.descendantsOf(branch);
    const plan = await takeStaged(operation, draft, { commit, staging, leavesStaged: false, above });
    return { branch, head, amended, plan };
  });
  return finishRestack(operation, plan, result);
}

async function commitOnTop(draft: Draft, parent: Commit): Promise<CommitContent> {
  const author = (await authorIdent(draft.project.repo.git)) ?? (await draft.objects.writer.committer());
  return { ...parent, parents: [parent.oid], author, extraHeaders: [] };
}

function withMessage(commit: CommitContent, message: string | null): CommitContent {
  if (message === null) return commit;
  const extraHeaders = commit.extraHeaders.filter((header) => !header.startsWith('encoding '));
  return { ...commit, extraHeaders, message: Buffer.from(`${message.trim()}\n`) };
}

function doesNotApply(branch: string, files: string[]): StitchError {
  return new StitchError('conflict', `The changes to ${listOf(files)} build on lines that ${branch} lacks.`, {
    hints: [
      'let `st absorb` find their commits',
      `or make the change there, after \`st checkout ${shellWord(branch)}\``,
    ],
    details: { branch, files, paused: false },
  });
}

function changesNothing(branch: string): StitchError {
  return new StitchError('invalid', `These changes would leave ${branch} as it is.`, {
    hints: ['let `st absorb` find their commits, or commit them here with `st modify`'],
    details: { branch },
  });
}
