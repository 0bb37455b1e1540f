import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { requireBranch } from '../../engine/graph/checks.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { findFork } from '../remote/fork.js';
import { pullRequestOf, readCandidates } from '../remote/pull-requests.js';

/** A PR as a person names it: `12`, `#12` or its address. */
export interface Reference {
  number: number;
  /** Only ever compared, never requested. */
  url: string | null;
}

export function parseReference(text: string): Reference | null {
  const [, url = null, inUrl] = /^(https?:\/\/[^\s?#]+?\/pull\/([1-9]\d{0,8}))(?:[/?#]|$)/i.exec(text) ?? [];
  const digits = inUrl ?? /^#?([1-9]\d{0,8})$/.exec(text)?.[1];
  return digits === undefined ? null : { number: Number(digits), url };
}

export function refersTo({ number, url }: Reference, pullRequest: Reference | null): boolean {
  return (
    number === pullRequest?.number && (url === null || url.toLowerCase() === pullRequest.url?.toLowerCase())
  );
}

export function requireReferenced(reference: Reference, candidates: PullRequest[]): PullRequest {
  const found = candidates.find((candidate) => refersTo(reference, candidate));
  if (found) return found;
  throw new StitchError(
    'invalid',
    `This repository has no pull request ${reference.url ?? `#${reference.number}`}.`,
    {
      hints: ['see the open ones with `st pr list`'],
    },
  );
}

/** The PR that `target` names, or that of the branch it names; by default the current branch's. */
export async function findPullRequest(forge: Forge, stacks: Stacks, target?: string): Promise<PullRequest> {
  const reference = target === undefined || stacks.exists(target) ? null : parseReference(target);
  if (reference)
    return requireReferenced(reference, await forge.pullRequests({ numbers: [reference.number] }));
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
  throw noPullRequestError(stacks, requireBranch(stacks, branch));
}

export function noPullRequestError(stacks: Stacks, branch: string): StitchError {
  const hint = stacks.isTrunk(branch)
    ? 'see the open ones with `st pr list`'
    : `open one with \`st submit --branch ${shellWord(branch)}\``;
  return new StitchError('invalid', `${branch} has no pull request.`, { hints: [hint], details: { branch } });
}
