import { StitchError } from '../core/errors.js';
import { shellWord } from '../core/text.js';
import { requireTracked } from '../engine/graph/checks.js';
import { ensure, notOpenElsewhere, rewritable } from '../engine/graph/preconditions.js';
import type { Project } from '../engine/project.js';
import { planRestack } from '../engine/restack/plan.js';
import { reportOf, requireRestacked } from '../engine/restack/restack.js';
import { kindAt } from '../forge/registry.js';
import {
  reshape,
  settleChildren,
  warnOfPullRequest,
  type Reshaped,
  type ReshapeOptions,
} from '../workflows/reshape/reshape.js';

/** Joins a branch and its parent into one, with the commits of both. `keep` keeps the upper one's name and PR. */
export function foldBranch(
  project: Project,
  input: { branch?: string; keep?: boolean } & ReshapeOptions,
): Promise<Reshaped> {
  return reshape(project, 'fold', input, async (draft, operation) => {
    const branch = requireTracked(draft, input.branch, 'fold');
    const parent = draft.parentOf(branch);
    operation.receipt.command += ` ${shellWord(branch)}`;
    if (!draft.isTracked(parent)) {
      throw new StitchError(
        'invalid',
        `${branch} stands on ${parent}, so there is no branch of the stack to fold it into.`,
        {
          hints: ['land it with `st merge`'],
        },
      );
    }
    const [survivor, spent] = input.keep ? [branch, parent] : [parent, branch];
    await ensure(draft, [branch, parent], rewritable);
    await ensure(draft, [spent], notOpenElsewhere);
    await settleChildren(draft, [draft.parentOf(parent), parent, branch]);
    requireRestacked(reportOf(await planRestack(draft, [branch])), { outcome: 'Nothing was changed.' });

    const [kept, lost, lower] = [draft.meta(survivor), draft.meta(spent), draft.meta(parent)];
    if (kept.ticket !== null && lost.ticket !== null && kept.ticket !== lost.ticket)
      project.host.reporter.warn(
        `${survivor} stays linked to ${kept.ticket}, and now also holds the work for ${lost.ticket}.`,
      );
    warnOfPullRequest(
      draft,
      spent,
      input.keep
        ? `stays open: close it on ${kindAt(lost.pr?.url).name} after the next submit`
        : `will show as merged into ${survivor} after the next submit`,
    );

    const children = draft.childrenOf(spent).filter((child) => child !== survivor);
    draft.setHead(survivor, draft.head(branch));
    draft.updateMeta(survivor, {
      parent: lower.parent,
      base: lower.base,
      pinned: lower.pinned,
      ticket: kept.ticket ?? lost.ticket,
      backportOf: kept.backportOf ?? lost.backportOf,
    });
    for (const child of children) draft.updateMeta(child, { parent: survivor });
    if (draft.current === spent) draft.checkout(survivor);
    draft.deleteBranch(spent);
    return draft.childrenOf(survivor);
  });
}
