import { StitchError } from '../../core/errors.js';
import { requireFreeName } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { newMeta } from '../../engine/graph/metadata.js';
import { replay, type Objects } from '../../engine/replay/replay.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { serializeCommit } from '../../git/commit.js';
import { withOrigin } from '../../git/origin-line.js';
import type { Target } from './target.js';
import type { Work } from './work.js';

export interface BackportBranch {
  name: string;
  parent: string;
  /** A PR as its forge writes it, a branch or a commit. */
  source: string;
  foundAs: Work['foundAs'];
  ticket: string | null;
  /** `existing`: an earlier run made it, and it is left as it is. */
  action: 'created' | 'existing';
  /** The commits that it is a copy of, oldest first. */
  origins: string[];
}

export interface SkippedWork {
  source: string;
  /** `present`: the trunk or a branch beneath has it. `proposed`: an open PR backports it. */
  reason: 'present' | 'proposed';
  /** That branch or PR. */
  in: string;
}

export interface Copies {
  /** Bottom first. */
  branches: BackportBranch[];
  skipped: SkippedWork[];
}

export function copyName({ name, source }: Work, onto: string): string {
  const suffix = `-on-${onto.replaceAll('/', '-')}`;
  return branchNameProblem(name + suffix) === null ? name + suffix : source.replace(/\W/g, '') + suffix;
}

/**
 * Adds a branch to the draft for each work. From the first conflict on, a branch is left on the base of its
 * original and pinned there, so that an ordinary restack finishes the stack, and can pause. Returns those too.
 */
export async function planCopies(
  draft: Draft,
  works: Work[],
  { onto, target, backports }: { onto: string; target: Target; backports: PullRequest[] },
): Promise<Copies & { unplaced: string[] }> {
  const { objects } = draft;
  const plan: Copies & { unplaced: string[] } = { branches: [], skipped: [], unplaced: [] };
  const earlier = draft.descendantsOf(onto).filter((name) => !draft.hasLanded(name));
  let parent = onto;
  let tip = draft.trunkOf(onto).sharedTip;
  for (const work of works) {
    const { source, foundAs, ticket } = work;
    const picks = target.unpicked(work);
    const origins = picks.map(({ origin }) => origin);
    const entry = { source, foundAs, ticket, origins };
    const existing = earlier.findLast((name) => isCopyOf(draft, name, work, onto));
    const proposed = backports.find(
      ({ state, body }) => state === 'open' && readMarkerIfKnown(body)?.backportOf === source,
    );
    if (await target.has(work, backports)) {
      plan.skipped.push({ source, reason: 'present', in: onto });
    } else if (existing !== undefined) {
      plan.branches.push({ name: existing, parent: draft.parentOf(existing), action: 'existing', ...entry });
      [parent, tip] = [existing, draft.head(existing)];
    } else if (proposed) {
      plan.skipped.push({ source, reason: 'proposed', in: prLabel(proposed) });
    } else if (isInsideAnother(work, works)) {
      plan.skipped.push({ source, reason: 'present', in: `the copy of ${work.parent ?? onto}` });
    } else {
      requireNoneProposed(plan.skipped);
      const staged = await stage(objects, work, tip);
      const wanted = staged.filter((_, index) => picks.includes(work.picks[index] as Work['picks'][0]));
      const copy = plan.unplaced.length === 0 ? await replay(objects, wanted, tip) : null;
      if (copy?.tip === tip && !copy.conflict) {
        plan.skipped.push({ source, reason: 'present', in: parent });
        continue;
      }
      const name = freeName(draft, copyName(work, onto));
      const isPlaced = copy !== null && !copy.conflict;
      const [base, head] = isPlaced ? [tip, copy.tip] : [work.base, staged.at(-1) as string];
      draft.setHead(name, head);
      draft.setMeta(name, {
        ...newMeta(parent, base, ticket),
        backportOf: source,
        pinned: isPlaced ? null : head,
      });
      if (!isPlaced) plan.unplaced.push(name);
      objects.ledger.settle(work.base);
      plan.branches.push({ name, parent, action: 'created', ...entry });
      [parent, tip] = [name, head];
    }
  }
  return plan;
}

/** Work that was a branch when it was copied may be a PR or a commit by now. */
function isCopyOf(draft: Draft, branch: string, work: Work, onto: string): boolean {
  const { backportOf } = draft.meta(branch);
  return backportOf === work.source || (backportOf === work.name && branch === copyName(work, onto));
}

/** A PR that was merged into the one beneath is among that one's commits. */
function isInsideAnother(work: Work, works: Work[]): boolean {
  const own = new Set(work.picks.map(({ origin }) => origin));
  return works.some(
    (other) =>
      other !== work && other.source === work.parent && other.versions.some(({ oid }) => own.has(oid)),
  );
}

function requireNoneProposed(skipped: SkippedWork[]): void {
  const open = skipped.findLast(({ reason }) => reason === 'proposed');
  if (!open) return;
  throw new StitchError(
    'refused',
    `${open.in} already backports ${open.source}, and the rest belongs on top of it.`,
    {
      hints: [`fetch it with \`st get ${open.in.replace(/\D/g, '')}\`, then run this command again`],
    },
  );
}

/** The work's commits where they are, each with its origin in its message. */
async function stage({ store, writer }: Objects, { base, picks }: Work, onto: string): Promise<string[]> {
  const staged: string[] = [];
  for (const { commit, origin } of picks) {
    const content = { ...commit, parents: [staged.at(-1) ?? base], message: withOrigin(commit, origin) };
    // Only commits that are in their place already are kept, and need a signature.
    staged.push(
      base === onto
        ? await writer.write(content)
        : store.add('commit', serializeCommit(content, await writer.committer())),
    );
  }
  return staged;
}

function freeName(draft: Draft, wanted: string): string {
  let name = wanted;
  for (let suffix = 2; draft.exists(name); suffix++) name = `${wanted}-${suffix}`;
  requireFreeName(draft, name);
  return name;
}
