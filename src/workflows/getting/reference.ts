import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { requireBranch } from '../../engine/graph/checks.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { parsePullNumber, type ForgeKind } from '../../forge/kind.js';
import { FORGES, prLabel } from '../../forge/registry.js';
import { findFork } from '../remote/fork.js';
import { pullRequestOf, readCandidates } from '../remote/pull-requests.js';

/** A PR as a person names it: by its number, bare or as a forge writes it, or by its address. */
export interface Reference {
  number: number;
  /** Only ever compared, never requested. */
  url: string | null;
  /** Another forge's way to write a number may mean an issue here. */
  label: string | null;
}

export function parseReference(text: string): Reference | null {
  for (const { kind } of FORGES) {
    const atUrl = kind.parsePullUrl(text);
    if (atUrl) return { ...atUrl, label: null };
    const number = parsePullNumber(kind, text);
    if (number && !text.startsWith('0'))
      return { number, url: null, label: text === `${number}` ? null : text };
  }
  return null;
}

export function refersTo({ number, url, label }: Reference, pr: Omit<Reference, 'label'> | null): boolean {
  if (number !== pr?.number || (label !== null && label !== prLabel(pr))) return false;
  return url === null || url.toLowerCase() === pr.url?.toLowerCase();
}

export function requireReferenced(
  { kind }: Forge,
  reference: Reference,
  candidates: PullRequest[],
): PullRequest {
  const found = candidates.find((candidate) => refersTo(reference, candidate));
  if (found) return found;
  throw new StitchError(
    'invalid',
    `This repository has no ${kind.noun} ${reference.url ?? reference.label ?? kind.label(reference.number)}.`,
    {
      hints: ['see the open ones with `st pr list`'],
    },
  );
}

/** The PR that `target` names, or that of the branch it names; by default the current branch's. */
export async function findPullRequest(forge: Forge, stacks: Stacks, target?: string): Promise<PullRequest> {
  const reference = target === undefined || stacks.exists(target) ? null : parseReference(target);
  if (reference)
    return requireReferenced(forge, reference, await forge.pullRequests({ numbers: [reference.number] }));
  const branch = target ?? requireBranch(stacks);
  const found = stacks.isTracked(branch)
    ? pullRequestOf(
        stacks,
        branch,
        await readCandidates(forge, stacks, [branch]),
        await findFork(stacks.project),
      )
    : (await forge.pullRequests({ heads: [branch] })).find(
        ({ state, fromFork }) => state === 'open' && !fromFork,
      );
  if (found) return found;
  throw noPullRequestError(forge.kind, stacks, requireBranch(stacks, branch));
}

export function noPullRequestError({ noun }: ForgeKind, stacks: Stacks, branch: string): StitchError {
  const hint = stacks.isTrunk(branch)
    ? 'see the open ones with `st pr list`'
    : `open one with \`st submit --branch ${shellWord(branch)}\``;
  return new StitchError('invalid', `${branch} has no ${noun}.`, { hints: [hint], details: { branch } });
}
