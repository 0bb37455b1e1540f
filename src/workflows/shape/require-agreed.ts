import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { isProtected, NOTHING_PUSHED } from '../publishing/protected.js';
import { ownPullRequests } from '../sync/remote-state.js';
import { ForgeShape } from './forge-shape.js';
import { disputeError, judgeShape } from './verdicts.js';

/** Refuses to put back a parent that somebody else has changed, unless forced to. */
export async function requireAgreedShape(
  stacks: Draft,
  {
    forge,
    open,
    remoteHeads,
  }: { forge: Forge | null; open: Map<string, PullRequest>; remoteHeads: Map<string, string> },
  { branches, force }: { branches: string[]; force?: boolean },
): Promise<void> {
  // A stranger's PR from a branch of the same name says nothing of this one's parent.
  const own = ownPullRequests(stacks, { candidates: [...open.values()], fork: null });
  const shape = await ForgeShape.read(stacks, forge, own);
  const sent = new Set(branches.filter((branch) => !isProtected(stacks, branch)));
  const verdicts = (await judgeShape(stacks, shape.afterFetch(stacks, remoteHeads))).filter(
    ({ branch, changedBy }) => changedBy !== 'ours' && sent.has(branch),
  );
  if (verdicts.length === 0) return;
  const disputed = verdicts.map(({ branch, here, onForge }) => ({ branch, here, onForge }));
  const lines = disputed.map(
    ({ branch, here, onForge }) =>
      `${branch} was moved onto ${onForge} on the remote, and is on ${here} here.`,
  );
  if (force) {
    for (const line of lines) stacks.project.host.reporter.warn(`${line} --force keeps yours.`);
    return;
  }
  const extras = { outcome: NOTHING_PUSHED, details: { disputed } };
  const contested = verdicts.filter(({ changedBy }) => changedBy === 'both');
  if (contested.length > 0) throw disputeError(contested, extras);
  throw new StitchError('refused', lines.join('\n'), {
    ...extras,
    hints: ['take that in with `st sync`, or put it back with `st submit --force`'],
  });
}
