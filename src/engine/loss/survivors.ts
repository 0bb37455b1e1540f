import { isAncestor } from '../../git/ancestry.js';
import { History } from '../../git/history.js';
import type { ObjectStore } from '../../git/object-store.js';
import { lineageOf, withoutCopyIn } from '../replay/equivalence.js';
import { findLanded, type Work } from '../replay/landed.js';
import { parentTree } from '../replay/replay.js';
import type { TipChanges } from './ledger.js';

/** The history that stays, searched by content for the changes of commits that leave. */
export class Survivors {
  private constructor(
    private readonly store: ObjectStore,
    private readonly history: History,
    /** Where each branch ends up. */
    private readonly tips: Map<string, string | null>,
    private readonly trunkTips: string[],
  ) {}

  static async load(
    store: ObjectStore,
    { replacements }: TipChanges,
    trunkTips: string[],
  ): Promise<Survivors> {
    const tips = new Map(replacements.map(({ branch, after }) => [branch, after]));
    const all = [...trunkTips, ...replacements.flatMap(({ before, after }) => [before, after ?? before])];
    const history = await History.load(store.repo.git, all[0] as string, all);
    return new Survivors(store, history, tips, trunkTips);
  }

  /** Those of `commits` (children first, from the history of `before`) whose change is not on the branch or trunk. */
  async lacking(
    branch: string,
    before: string,
    commits: string[],
    acceptsAmend: (oid: string) => boolean,
  ): Promise<string[]> {
    const { store, history } = this;
    const tip = this.tips.get(branch);
    const targets = [...new Set([...(tip ? [tip] : []), ...this.trunkTips])];
    const gained = tip ? history.between([before], tip) : [];
    const lineages = new Set(commits.some(acceptsAmend) ? (await store.commits(gained)).map(lineageOf) : []);

    const unversioned = (await store.commits(commits)).filter(
      (commit) => !acceptsAmend(commit.oid) || commit.parents.length > 1 || !lineages.has(lineageOf(commit)),
    );
    const oids = unversioned.map(({ oid }) => oid);
    const missing: string[] = [];
    for (const commit of await withoutCopyIn(store, oids, gained))
      if (commit.parents.length > 1 || commit.tree !== (await parentTree(store, commit)))
        missing.push(commit.oid);

    // Commits that were squashed can be found only together, and others only one by one.
    const works = missing.flatMap((head) => this.worksUpTo(head, head === missing[0] ? commits : [head]));
    const found = new Set<string>();
    for (const target of targets) {
      const unsure = works.filter(({ head }) => !found.has(head));
      for (const { base, head } of await findLanded(store, history, target, unsure))
        for (const oid of history.between([base], head)) found.add(oid);
    }
    return this.withoutReachable(
      missing.filter((oid) => !found.has(oid)),
      targets,
    );
  }

  /** Git ends a listing by commit dates, so a wrong clock can put commits in it that a kept tip does reach. */
  private async withoutReachable(commits: string[], tips: string[]): Promise<string[]> {
    const { git } = this.store.repo;
    const left = [...commits];
    for (const tip of tips)
      while (left.length > 0 && (await isAncestor(git, left.at(-1) as string, tip))) left.pop();
    return left;
  }

  private worksUpTo(head: string, commits: string[]): Work[] {
    const { history } = this;
    const parents = history.parentsOf(head);
    const together = commits.length > 1 ? history.boundaryOf(commits) : null;
    const bases = new Set([together, parents.length === 1 ? parents[0] : null]);
    return [...bases].flatMap((base) => (base && history.isAncestor(base, head) ? [{ base, head }] : []));
  }
}
