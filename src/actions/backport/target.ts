import { findLanded } from '../../engine/replay/landed.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { isAncestor } from '../../git/ancestry.js';
import { History } from '../../git/history.js';
import { readLog } from '../../git/log.js';
import type { ObjectStore } from '../../git/object-store.js';
import { patchIds } from '../../git/patch-ids.js';
import { originsIn } from '../../git/origin-line.js';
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
    const { versions, landedIn, base, source } = work;
    const head = tipOf(work);
    if (this.unpicked(work).length === 0) return true;
    if (versions.length > 0 && versions.every(({ oid }) => this.picked.has(oid))) return true;
    const copies = backports.filter(({ body }) => readMarkerIfKnown(body)?.backportOf === source);
    for (const landing of [landedIn, ...copies.map(({ mergeCommit }) => mergeCommit)]) {
      if (landing === null || !(await store.find(landing))) continue;
      if (await isAncestor(git, landing, tip)) return !this.reverted.has(landing);
    }
    const history = await History.load(git, tip, [base, head]);
    if ((await findLanded(store, history, tip, [{ base, head }])).size === 0) return false;

    // A change that was taken back is still found at the commit that brought it.
    const undone = history.between([base], tip).filter((oid) => this.reverted.has(oid));
    if (undone.length === 0) return true;
    const [theirs, whole, own] = await Promise.all([
      patchIds(
        git,
        undone.map((commit) => ({ commit })),
      ),
      patchIds(git, [{ commit: head, from: base }]),
      patchIds(
        git,
        work.picks.map(({ commit }) => ({ commit: commit.oid })),
      ),
    ]);
    const ours = new Set([...whole.values(), ...own.values()]);
    return ![...theirs.values()].some((id) => ours.has(id));
  }
}
