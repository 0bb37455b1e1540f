import { NeedsConsentError } from '../core/errors.js';
import { listOf, plural, shellWord } from '../core/text.js';
import { requireTracked } from '../engine/graph/checks.js';
import type { Draft } from '../engine/graph/draft.js';
import { Positions } from '../engine/graph/positions.js';
import { ensure, notOpenElsewhere } from '../engine/graph/preconditions.js';
import type { Project } from '../engine/project.js';
import { findLanded } from '../engine/replay/landed.js';
import { leaveFor } from '../engine/restack/drop.js';
import {
  reparent,
  reshape,
  warnOfPullRequest,
  type Reshaped,
  type ReshapeOptions,
} from '../workflows/reshape/reshape.js';

export interface DeleteInput extends ReshapeOptions {
  branch?: string;
  /** Also all that stands on it. */
  upstack?: boolean;
  /** Even if it holds the only copy of a commit. */
  force?: boolean;
}

/** Deletes a local branch. Its children move down to its parent, without its commits. */
export function deleteBranch(project: Project, input: DeleteInput): Promise<Reshaped> {
  return reshape(project, 'delete', input, async (draft, operation) => {
    const branch = requireTracked(draft, input.branch, 'delete');
    const parent = draft.parentOf(branch);
    operation.receipt.command += ` ${shellWord(branch)}`;
    const doomed = [branch, ...(input.upstack ? draft.descendantsOf(branch) : [])];
    await ensure(draft, doomed, notOpenElsewhere);
    if (!input.force) await requireCopiesElsewhere(draft, doomed);

    const children = input.upstack ? [] : draft.childrenOf(branch);
    await reparent(draft, new Map(children.map((child) => [child, parent])));
    if (doomed.includes(draft.current ?? '')) leaveFor(draft, parent);
    for (const name of doomed)
      warnOfPullRequest(draft, name, 'stays open, and its branch stays on the remote');
    for (const name of doomed) {
      draft.objects.ledger.release({
        branch: name,
        tips: [draft.head(name)],
        describe: (commits) => `Deleting ${name} drops ${commits}. \`st undo\` brings that back.`,
      });
      draft.deleteBranch(name);
    }
    return children;
  });
}

async function requireCopiesElsewhere(draft: Draft, branches: string[]): Promise<void> {
  const positions = await Positions.load(draft, branches);
  const works = branches
    .filter((branch) => draft.meta(branch).pushed !== draft.head(branch) && !draft.hasLanded(branch))
    .map((branch) => ({ branch, head: draft.head(branch), ...positions.of(branch) }))
    .filter(({ range }) => range.length > 0);
  const landed = await findLanded(
    draft.objects.store,
    positions.history,
    draft.trunkOf(branches[0]).tip,
    works,
  );
  const unique = works.filter((work) => !landed.has(work));
  if (unique.length === 0) return;
  const counts = unique.map(({ branch, range }) => `${branch} (${plural(range.length, 'commit')})`);
  throw new NeedsConsentError('refused', `This is neither pushed nor landed: ${listOf(counts)}.`, {
    hints: ['delete it all the same with `--force`; `st undo` brings it back'],
    details: { unpushed: unique.map(({ branch }) => branch) },
  });
}
