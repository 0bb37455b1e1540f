// Git's upstream says either where a branch is pushed, or only what it was started from and pulls from.
import { groupBy } from '../../core/group-by.js';
import { readUpstreams } from '../../git/branch-config.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { HEADS, readReflogs, type ReflogEntry } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';
import { pushRemoteOf } from '../project.js';
import type { Draft } from './draft.js';

/**
 * Takes each tracked branch's upstream as its name on the remote, where that is the branch's own.
 * Returns the upstreams that were passed over as somebody else's branch.
 */
export async function adoptUpstreams(draft: Draft): Promise<Map<string, string>> {
  const { project } = draft;
  const remote = pushRemoteOf(project);
  const isFree = (name: string): boolean =>
    !draft.isTrunk(name) && !draft.exists(name) && !draft.exists(draft.localNameOf(name));
  const candidates = [...readUpstreams(project.repo)].filter(
    ([branch, upstream]) =>
      upstream.remote === remote &&
      upstream.name !== branch &&
      draft.isTracked(branch) &&
      draft.meta(branch).remoteName === undefined &&
      isFree(upstream.name) &&
      branchNameProblem(upstream.name) === null,
  );
  const refs = candidates.flatMap(([branch, { name }]) => [HEADS + branch, trackingRef(remote, name)]);
  const reflogs = groupBy(await readReflogs(project.repo.git, refs), ({ ref }) => ref);
  const passedOver = new Map<string, string>();
  for (const [branch, { name }] of candidates) {
    const here = reflogs.get(HEADS + branch) ?? [];
    const there = reflogs.get(trackingRef(remote, name)) ?? [];
    const { pushed } = draft.meta(branch);
    // What was last pushed under the branch's own name says nothing of another branch.
    const isOwn =
      pushed === null
        ? isSameWork(branch, name) || wasPushedTo(here, there) || !mayHaveBegunAt(name, here, there)
        : there.some(({ oid, message }) => oid === pushed && message === PUSH);
    if (isOwn && isFree(name)) draft.updateMeta(branch, { remoteName: name });
    else if (pushed === null) passedOver.set(branch, name);
  }
  return passedOver;
}

const PUSH = 'update by push';

/** As `login` and `ann/login` are. */
function isSameWork(branch: string, name: string): boolean {
  return name.endsWith(`/${branch}`);
}

/** The commit that the branch began at was another branch's to push. */
function wasPushedTo(here: ReflogEntry[], there: ReflogEntry[]): boolean {
  const own = new Set(here.filter(({ message }) => message.startsWith('commit')).map(({ oid }) => oid));
  return there.some(({ oid, message }) => message === PUSH && own.has(oid));
}

function mayHaveBegunAt(name: string, here: ReflogEntry[], there: ReflogEntry[]): boolean {
  const first = here.at(-1);
  if (!first || first.message.endsWith(`/${name}`) || first.message.endsWith(` ${name}`)) return true;
  return there.some(({ oid }) => oid === first.oid);
}
