import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { requireNotFrozen, requireTracked } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { Project } from '../../engine/project.js';
import { correctedPositions } from '../../engine/restack/corrections.js';
import { requireRestacked, restack } from '../../engine/restack/restack.js';
import { transact } from '../../engine/transact.js';
import type { CommitRequest } from '../../engine/transaction/commit.js';
import { requireWorkTree } from '../../git/repository.js';
import { hasChangesToCommit, stagedTree } from '../../git/staging.js';
import { nothingToCommit, requireMessage } from '../../workflows/commits/commit-checks.js';
import { chooseCommit, type Modified, type ModifyInput } from './request.js';

/** Amends the current branch with what is staged, or adds a commit to it, then restacks what stands on it. */
export async function modifyBranch(project: Project, input: ModifyInput): Promise<Modified> {
  const { all = false, edit = false, noVerify = false, dryRun = false, autoStash = false } = input;
  requireWorkTree(project.repo);
  if (edit && !project.host.interactive) {
    throw new StitchError('invalid', '--edit needs a terminal.', {
      hints: ['give the message with `-m <message>`'],
    });
  }

  return transact(project, { command: 'modify', dryRun, autoStash }, async (operation) => {
    if (input.into !== undefined && input.into !== (await operation.read()).current) {
      const { modifyInto } = await import('./modify-into.js');
      return modifyInto(operation, input.into, input);
    }
    const hasChanges = await hasChangesToCommit(project.repo, all);
    const { branch, before, amend, message } = await operation.change(async (draft) => {
      const branch = requireTracked(draft, undefined, 'modify');
      requireNotFrozen(draft, branch);
      operation.receipt.command = `modify ${shellWord(branch)}`;
      const positions = await correctedPositions(draft, [branch, ...draft.childrenOf(branch)]);
      const { amend, message } = chooseCommit(draft, branch, positions.of(branch), { ...input, hasChanges });
      if (!hasChanges && !(amend && (message !== null || edit))) throw nothingToCommit(all);
      if (!amend || message !== null) requireMessage(project, message);

      // After the amend, nothing else would tell where a child that was rebased by hand begins.
      for (const child of draft.childrenOf(branch))
        draft.updateMeta(child, { base: positions.of(child).base });
      return { branch, before: draft.head(branch), amend, message };
    });

    const request = { message, all, amend, edit, noVerify, allowEmpty: !hasChanges };
    let head = dryRun ? before : await operation.commit({ branch, before }, request);
    if (amend) operation.objects.ledger.settle(before);
    const kept = `The ${amend ? 'amended' : 'new'} commit on ${branch} is kept.`;
    const report = await restack(operation, async (draft) => {
      if (dryRun) {
        draft.setHead(branch, (head = await previewCommit(draft, before, request)));
        // A commit moves no files, so none can be in its way.
        if (draft.here) draft.here.oid = head;
      }
      return draft.descendantsOf(branch);
    }).catch((error: unknown) => {
      if (error instanceof StitchError && error.code === 'refused' && !dryRun && !operation.isPaused)
        error.outcome = `${kept} What stands on it still needs a restack.`;
      throw error;
    });
    const modified = { branch, head, amended: amend, restacked: report.restacked, operation: operation.id };
    requireRestacked(report, { outcome: dryRun ? undefined : kept, details: modified });
    return modified;
  });
}

async function previewCommit(
  draft: Draft,
  before: string,
  { all, amend, message }: CommitRequest,
): Promise<string> {
  const { store, writer } = draft.objects;
  const last = await store.commit(before);
  return writer.write({
    ...last,
    tree: await stagedTree(draft.project.repo, all ? '--all' : null),
    parents: amend ? last.parents : [before],
    message: message === null ? last.message : Buffer.from(`${message}\n`),
  });
}
