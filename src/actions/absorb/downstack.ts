import type { Draft } from '../../engine/graph/draft.js';
import { holdOn } from '../../engine/graph/metadata.js';
import { Positions } from '../../engine/graph/positions.js';
import { serializeCommit, type Commit } from '../../git/commit.js';
import { mustKeep } from '../../workflows/reshape/pushed-commits.js';

export interface OwnCommit {
  branch: string;
  commit: Commit;
  /** Set when `commit` is only the sum of the commits that the merge strategy keeps as they are: the newest of those. */
  kept?: Commit;
}

/** What lies beneath the last commit that may be rewritten. */
export type Floor = 'trunk' | 'frozen' | 'merge' | 'needsRestack';

export interface Downstack {
  /** Newest first, each the only parent of the one before. */
  commits: OwnCommit[];
  /** Top first, empty ones included. */
  branches: string[];
  floor: Floor;
}

/** The commits from the tip of `top` down that may be rewritten. */
export async function readDownstack(draft: Draft, top: string): Promise<Downstack> {
  const positions = await Positions.load(draft, [top]);
  const { store } = draft.objects;
  const isMerging = draft.project.settings.restack.strategy === 'merge';
  const commits: OwnCommit[] = [];
  const branches: string[] = [];
  let next: string | undefined = draft.head(top);
  for (const branch of [top, ...draft.ancestorsOf(top).reverse()]) {
    if (holdOn(draft.meta(branch))) return { commits, branches, floor: 'frozen' };
    if (draft.hasLanded(branch)) break;
    if (draft.head(branch) !== next) return { commits, branches, floor: 'needsRestack' };
    branches.push(branch);
    const position = positions.of(branch);
    const own = await store.commits(position.range);
    for (const [index, commit] of own.entries()) {
      if (isMerging && (commit.parents.length > 1 || mustKeep(draft, position, [commit.oid]))) {
        const sum = serializeCommit({ ...commit, parents: [position.base] }, commit.author);
        const kept = own.slice(index).find(({ parents }) => parents.length === 1) ?? commit;
        commits.push({ branch, commit: await store.commit(store.add('commit', sum)), kept });
        await store.flush();
        next = position.base;
        break;
      }
      if (commit.parents.length > 1) return { commits, branches, floor: 'merge' };
      commits.push({ branch, commit });
      next = commit.parents[0];
    }
  }
  return { commits, branches, floor: 'trunk' };
}
