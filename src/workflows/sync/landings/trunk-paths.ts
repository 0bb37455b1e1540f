import type { Work } from '../../../engine/replay/landed.js';
import { pathsTouchedBy } from '../../../git/changed-paths.js';
import { entryOid, isFolder, type Tree, type TreeEntry } from '../../../git/tree.js';
import type { Survey } from './survey.js';

/**
 * Rules out work that changes a path which trunk has left alone. That is nearly all work that has not landed,
 * and it spares a diff from the bottom of a stack to each of its branches.
 */
export class TrunkPaths {
  private readonly commitsRead = new Set<string>();
  /** Strings of bytes (latin1), as in a `Tree`. */
  private readonly touched = new Set<string>();

  constructor(private readonly survey: Survey) {}

  /** Those of `works` that may have landed. It proves nothing of them. */
  async narrow(works: Work[]): Promise<Work[]> {
    const { store } = this.survey;
    await this.readSince(new Set(works.map(({ base }) => base)));
    const treeOf = async (commit: string): Promise<Tree> => store.tree((await store.commit(commit)).tree);
    const possible = await Promise.all(
      works.map(
        async ({ base, head }) =>
          this.survey.isOnTrunk(head) || this.covers('', await treeOf(base), await treeOf(head)),
      ),
    );
    return works.filter((_, index) => possible[index]);
  }

  /** A base that is not on trunk differs from it by its own commits too. */
  private async readSince(bases: Set<string>): Promise<void> {
    const { history, store } = this.survey;
    const trunk = this.survey.trunk.sharedTip;
    const unread: string[] = [];
    for (const base of bases) {
      for (const commit of [...history.between([base], trunk), ...history.between([trunk], base)]) {
        if (!this.commitsRead.has(commit)) unread.push(commit);
        this.commitsRead.add(commit);
      }
    }
    if (unread.length === 0) return;
    for (const path of await pathsTouchedBy(store.repo.git, unread)) this.touched.add(path);
  }

  /** Whether every file that differs between two versions of a folder was touched. */
  private async covers(folder: string, before: Tree, after: Tree): Promise<boolean> {
    const open = (entry: TreeEntry | undefined): Promise<Tree> | Tree =>
      isFolder(entry) ? this.survey.store.tree(entryOid(entry)) : new Map();
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const entries = [before.get(name), after.get(name)] as const;
      if (entries[0] === entries[1]) continue;
      const path = folder + name;
      if (entries.some((entry) => entry !== undefined && !isFolder(entry)) && !this.touched.has(path))
        return false;
      if (!(await this.covers(`${path}/`, await open(entries[0]), await open(entries[1])))) return false;
    }
    return true;
  }
}
