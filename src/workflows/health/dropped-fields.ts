// stax shares the metadata refs, and keeps only the fields that it knows when it rewrites one.
import { messageOf, throwIfInterrupted } from '../../core/errors.js';
import { shortId } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { BranchMeta } from '../../engine/graph/metadata.js';
import { readMarker } from '../../forge/marker.js';
import { findForge } from '../remote/connection.js';
import { PastRecords } from '../past-records.js';
import type { Problem } from './problem.js';

type OwnFields = Pick<BranchMeta, 'ticket' | 'pushed'>;

/** By branch, what its PR still knows. */
export type FieldsOnForge = Map<string, OwnFields>;

function isForeign({ stored }: BranchMeta): boolean {
  return stored.stitchVersion === undefined;
}

/** Asks only about branches that another tool wrote and whose ticket no backup holds. */
export async function readFieldsOnForge(draft: Draft): Promise<FieldsOnForge> {
  const { project } = draft;
  const past = new PastRecords(draft.objects.store, draft.snapshot);
  const branches = new Map<number, string>();
  for (const branch of draft.branchNames().filter((name) => draft.hasRecord(name))) {
    const meta = draft.meta(branch);
    if (!meta.pr || meta.ticket !== null) continue;
    const versions = [meta, ...(await past.of(branch))];
    if (versions.some(isForeign) && versions.every(({ ticket }) => ticket === null))
      branches.set(meta.pr.number, branch);
  }
  const found: FieldsOnForge = new Map();
  if (branches.size === 0) return found;
  try {
    const forge = await findForge(project);
    for (const pull of (await forge?.pullRequests({ numbers: [...branches.keys()] })) ?? []) {
      const branch = draft.localNameOf(pull.head);
      const marker = branches.get(pull.number) === branch ? readMarker(pull.body) : null;
      if (!marker) continue;
      // Any other commit may be a colleague's, which calling it pushed would let a submit overwrite.
      const pushed = pull.headSha === draft.head(branch) ? pull.headSha : null;
      found.set(branch, { ticket: marker.ticket, pushed });
    }
  } catch (error) {
    throwIfInterrupted(project.host.signal);
    project.host.reporter.warn(`Pull requests were not searched for lost tickets: ${messageOf(error)}`);
  }
  return found;
}

export async function restoreDroppedFields(
  draft: Draft,
  past: PastRecords,
  onForge: FieldsOnForge,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const branch of draft.all()) {
    const meta = draft.meta(branch);
    const versions = [meta, ...(await past.of(branch))];
    const lost = (field: keyof OwnFields): string | null => {
      const last = versions.findIndex((version) => version[field] !== null);
      if (last === -1) return onForge.get(branch)?.[field] ?? null;
      // If Stitch wrote the next version, the field was cleared on purpose.
      const next = versions[last - 1];
      return next && isForeign(next) ? (versions[last]?.[field] ?? null) : null;
    };
    const [ticket, pushed] = [lost('ticket'), lost('pushed')];
    if (ticket === null && pushed === null) continue;
    draft.updateMeta(branch, { ticket: ticket ?? meta.ticket, pushed: pushed ?? meta.pushed });
    const names = [ticket && `ticket ${ticket}`, pushed && `last pushed commit ${shortId(pushed)}`];
    problems.push({
      kind: 'dropped_fields',
      branch,
      message: `Another tool rewrote the metadata of ${branch} without Stitch's fields`,
      repair: `restore its ${names.filter(Boolean).join(' and ')}`,
    });
  }
  return problems;
}
