import type { MergedFiles } from './merge-trees.js';
import type { OwnWork } from './own-work.js';
import { replay, type Objects, type Replay } from './replay.js';

/** Puts the work on another commit, in the object store alone. A straight line of commits is simply replayed. */
export async function moveWork(
  objects: Objects,
  work: OwnWork,
  onto: string,
  known?: MergedFiles,
): Promise<Replay> {
  const { history, range } = work;
  if (!history.hasMerges(range)) return replay(objects, history.pickOrder(range), onto, known);
  return (await import('./straighten.js')).straighten(objects, work, onto);
}
