import { countCommits } from '../../git/log.js';
import type { Git } from '../../git/process.js';
import { tipOf, type Work } from './work.js';

/** As they landed, then those that have not. Whatever the dates and numbers say, each comes after what it stood on. */
export async function inOrder(git: Git, works: Work[]): Promise<Work[]> {
  const ranked = [];
  for (const work of works) {
    const landed = work.landedIn === null ? Number.MAX_SAFE_INTEGER : await countCommits(git, work.landedIn);
    ranked.push({ work, landed, depth: await countCommits(git, tipOf(work)) });
  }
  ranked.sort((a, b) => a.landed - b.landed || a.depth - b.depth);
  const ordered: Work[] = [];
  const seen = new Set<Work>();
  const place = (work: Work | undefined): void => {
    if (!work || seen.has(work)) return;
    seen.add(work);
    place(works.find(({ source, name }) => source === work.parent || name === work.parent));
    ordered.push(work);
  };
  for (const { work } of ranked) place(work);
  return ordered;
}
