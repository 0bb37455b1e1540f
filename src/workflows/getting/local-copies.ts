import { describeObstacle, type Draft } from '../../engine/graph/draft.js';
import { pushRemoteOf } from '../../engine/project.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import { listCommits, summarize } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { RemoteVersions } from '../sync/remote-versions.js';
import type { Incoming } from './incoming.js';

/** What is to become of the local branch of an incoming one's name. */
export type CopyDecision =
  | { action: 'created' | 'unchanged' | 'updated' }
  /** It has work of its own, and the remote has no news. `isIncluded`: that work is on top of the remote's. */
  | { action: 'kept'; isIncluded: boolean }
  | { action: 'refused'; reason: string };

/** Compares incoming branches with the local ones as they stood when this was loaded. */
export class LocalCopies {
  private constructor(
    private readonly draft: Draft,
    readonly history: History,
    private readonly versions: RemoteVersions | null,
  ) {}

  static async load(draft: Draft, incoming: Incoming[], extraTips: string[]): Promise<LocalCopies> {
    const { project } = draft;
    const names = [...draft.all(), ...incoming.flatMap(({ branch, parent }) => [branch, parent ?? branch])];
    const tips = [
      ...names.filter((name) => draft.exists(name)).map((name) => draft.head(name)),
      ...draft.all().map((name) => draft.meta(name).base),
      ...incoming.flatMap(({ head, base }) => [head, base]),
      ...draft.trunks.flatMap((trunk) => trunk.tips),
      ...extraTips,
    ].filter((oid) => oid !== null);
    const history = await History.load(project.repo.git, draft.defaultTrunk.tip, tips);

    const moved = incoming.filter(
      ({ branch, head }) => draft.isTracked(branch) && draft.head(branch) !== head,
    );
    if (moved.length === 0) return new LocalCopies(draft, history, null);
    const versions = await RemoteVersions.load(
      draft,
      moved.map(({ branch }) => branch),
      {
        remote: pushRemoteOf(project),
        remoteHeads: new Map(incoming.map(({ branch, head }) => [branch, head])),
        pullRequests: new Map(
          incoming.flatMap(({ branch, pullRequest }) => (pullRequest ? [[branch, pullRequest]] : [])),
        ),
      },
    );
    return new LocalCopies(draft, history, versions);
  }

  async judge({ branch, head }: Incoming): Promise<CopyDecision> {
    const { draft } = this;
    if (!draft.exists(branch)) return { action: 'created' };
    if (draft.head(branch) === head) return { action: 'unchanged' };
    const verdict = await this.compare(branch, head);
    const obstacle = verdict.action === 'updated' ? await draft.obstacleTo(branch) : null;
    return obstacle ? { action: 'refused', reason: describeObstacle(branch, obstacle) } : verdict;
  }

  private async compare(branch: string, theirs: string): Promise<CopyDecision> {
    const { draft, history, versions } = this;
    const ours = draft.head(branch);
    if (history.isAncestor(ours, theirs)) return { action: 'updated' };
    const pushed = draft.isTracked(branch) ? draft.meta(branch).pushed : null;
    if (pushed === theirs) return { action: 'kept', isIncluded: false };

    if (pushed !== null && versions) {
      const comparison = await versions.compare(branch, theirs);
      if (comparison.kind === 'update') return { action: 'updated' };
      if (comparison.kind !== 'diverged' || comparison.commits.length === 0)
        return { action: 'kept', isIncluded: comparison.kind === 'included' };
      const news = listCommits(comparison.commits);
      return {
        action: 'refused',
        reason: `${branch} has changed both here and on the remote, which has ${news}`,
      };
    }

    // Never shared from here, it may have only its name in common with the remote's.
    if (history.isAncestor(theirs, ours)) return { action: 'kept', isIncluded: true };
    const trunk = draft.trunkOf(branch).sharedTip;
    const onlyOurs = history.between([theirs, trunk], ours);
    const own = await withoutCopyIn(draft.objects.store, onlyOurs, history.between([ours, trunk], theirs));
    if (own.length === 0) return { action: 'updated' };
    return {
      action: 'refused',
      reason: `The local ${branch} has commits that the remote's lacks: ${listCommits(own.map(summarize))}`,
    };
  }
}
