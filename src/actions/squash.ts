import { shellWord } from '../core/text.js';
import { requireTracked } from '../engine/graph/checks.js';
import { ensure, rewritable } from '../engine/graph/preconditions.js';
import type { Project } from '../engine/project.js';
import { requireMessage } from '../workflows/commits/commit-checks.js';
import { jointWording, readOwnCommits } from '../workflows/reshape/own-commits.js';
import { requireUnpushed } from '../workflows/reshape/pushed-commits.js';
import { reshape, settleChildren, type Reshaped, type ReshapeOptions } from '../workflows/reshape/reshape.js';

export type Squashed = Reshaped & { branch: string; commits: number };

/** Makes one commit of a branch's own. */
export async function squashBranch(
  project: Project,
  input: { branch?: string; message?: string } & ReshapeOptions,
): Promise<Squashed> {
  if (input.message !== undefined) requireMessage(project, input.message);
  const squashed = { branch: '', commits: 0 };
  const reshaped = await reshape(project, 'squash', input, async (draft, operation) => {
    const branch = requireTracked(draft, input.branch, 'squash');
    operation.receipt.command += ` ${shellWord(branch)}`;
    await ensure(draft, [branch], rewritable);
    const own = await readOwnCommits(draft, branch, 'squash');
    Object.assign(squashed, { branch, commits: own.commits.length });
    if (own.commits.length === 1 && own.commits[0].oid === own.head.oid && input.message === undefined)
      return [];

    await requireUnpushed(draft, branch, 'let it land as one commit, with `st merge --method squash`');
    await settleChildren(draft, [branch]);
    const content = {
      ...jointWording(own, input.message),
      tree: own.head.tree,
      parents: [own.base.oid, ...own.mergedTrunk],
    };
    const source = input.message === undefined ? 'squash' : 'message';
    const head = await draft.objects.writer.writeNew(content, source);
    draft.setHead(branch, head);
    draft.updateMeta(branch, { base: own.base.oid });
    for (const { oid } of own.commits) draft.rewrites.push([oid, head]);
    return draft.childrenOf(branch);
  });
  return { ...squashed, ...reshaped };
}
