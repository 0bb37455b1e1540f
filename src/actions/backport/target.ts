import { findLanded } from '../../engine/replay/landed.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { isAncestor } from '../../git/ancestry.js';
import { History } from '../../git/history.js';
import { readLog } from '../../git/log.js';
import type { ObjectStore } from '../../git/object-store.js';
import { originsIn } from './origin.js';
import { tipOf, type Work } from './work.js';

/** Tells which work a trunk has already. A copy that needed a resolution differs, so its word is taken for it. */
export class Target {
  private constructor(
    private readonly store: ObjectStore,
    private readonly tip: string,
    private readonly picked: Set<string>,
    private readonly reverted: Set<string>,
  ) {}

  static async load(store: ObjectStore, tip: string): Promise<Target> {
    const phrases = ['--grep=(cherry picked from commit ', '--grep=This reverts commit '];
    const picked = new Set<string>();
    const reverted = new Set<string>();
    for (const { oid, body } of await readLog(store.repo.git, [
      '--topo-order',
      '--fixed-strings',
      ...phrases,
      tip,
    ])) {
      if (reverted.has(oid)) continue;
      for (const origin of originsIn(body)) picked.add(origin);
      for (const [, other = ''] of body.matchAll(/This reverts commit ([\da-f]+)/g)) reverted.add(other);
    }
    return new Target(store, tip, picked, reverted);
  }

  /** The work without the commits that are known to have been picked. */
  unpicked(work: Work): Work['picks'] {
    return work.picks.filter(({ origin }) => !this.picked.has(origin));
  }

  /** `backports` are the PRs that may be earlier copies of it. */
  async has(work: Work, backports: PullRequest[]): Promise<boolean> {
    const { store, tip } = this;
    const { git } = store.repo;
    const head = tipOf(work);
    const { versions, landedIn, base } = work;
    if (this.unpicked(work).length === 0 || (landedIn !== null && (await isAncestor(git, landedIn, tip))))
      return true;
    if (versions.length > 0 && versions.every(({ oid }) => this.picked.has(oid))) return true;
    for (const { body, mergeCommit } of backports) {
      if (mergeCommit === null || this.reverted.has(mergeCommit) || !(await store.find(mergeCommit)))
        continue;
      if (readMarkerIfKnown(body)?.backportOf === work.source && (await isAncestor(git, mergeCommit, tip)))
        return true;
    }
    // A change that was taken back would still be found at the commit that brought it.
    if (this.reverted.size > 0) return isAncestor(git, head, tip);
    const history = await History.load(git, tip, [base, head]);
    return (await findLanded(store, history, tip, [{ base, head }])).size > 0;
  }
}
