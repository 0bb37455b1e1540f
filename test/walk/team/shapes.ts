// The rule that nobody's change of shape is reverted unless somebody chose that.
import { Fault } from '../world.js';
import type { Branches, Pull } from './sight.js';

/** A command, and what it changed. A job and a person on the web have no clone. */
export interface Change {
  who: string;
  words: string[];
  clone?: { before: Branches; after: Branches };
  pulls: { before: Pull[]; after: Pull[] };
}

const RESHAPES = ['create', 'move', 'reorder'];
const ASKS_THE_FORGE = ['sync', 'submit', 'get', 'merge'];

const basesOf = (pulls: Pull[]) =>
  new Map(pulls.filter(({ state }) => state === 'open').map(({ id, base }) => [id, base]));

export class Shapes {
  /** By person and branch: the parent on which that clone and the forge last agreed. */
  private readonly agreed = new Map<string, string>();
  private merged: Pull[] = [];
  /** How often a clone took a parent from the forge, and gave the forge one. */
  readonly counts = { taken: 0, sent: 0 };

  check(change: Change) {
    this.merged = change.pulls.after.filter(({ state }) => state === 'merged');
    this.checkForge(change);
    if (!change.clone) return;
    if (!RESHAPES.includes(change.words[0])) this.checkClone(change);
    if (ASKS_THE_FORGE.includes(change.words[0])) this.noteAgreement(change);
  }

  /** A PR gets another base when its own has landed, or from someone who knew the one that it had. */
  private checkForge({ who, clone, pulls }: Change) {
    const before = basesOf(pulls.before);
    for (const [id, base] of basesOf(pulls.after)) {
      const was = before.get(id);
      if (was === undefined || this.isSame(was, base)) continue;
      const isWanted = this.isSame(clone?.after.get(id)?.parent, base);
      if (!isWanted || !this.isSame(this.agreed.get(`${who} ${id}`), was))
        throw new Fault(
          'A change of shape was reverted on the forge',
          `${who} put ${id} on ${base}, from ${was}`,
        );
      this.counts.sent++;
    }
  }

  /** A branch gets another parent when its own has landed, or from the forge if its owner had not moved it. */
  private checkClone({ who, words, clone: { before, after }, pulls }: Change) {
    const bases = new Map([...basesOf(pulls.before), ...basesOf(pulls.after)]);
    for (const [id, { parent }] of after) {
      const was = before.get(id)?.parent;
      if (was === undefined || this.isSame(was, parent) || this.isSame(id, parent)) continue;
      // Its parent has landed, and the place beneath that was its owner's own idea, or nobody else's concern.
      const line = [id, ...this.landedFrom(before, was)];
      const isOwn = (each: string) => this.agreed.get(`${who} ${each}`) !== before.get(each).parent;
      if (
        before.get(line.at(-1)).parent === parent &&
        (line.some(isOwn) || this.isSame(bases.get(id), parent))
      )
        continue;
      const mayTake = words.includes('theirs') || this.isSame(this.agreed.get(`${who} ${id}`), was);
      if (!mayTake || !this.isSame(bases.get(id), parent))
        throw new Fault(
          'A change of shape was reverted in a clone',
          `${who} has ${id} on ${parent}, not ${was}`,
        );
      this.counts.taken++;
    }
  }

  private noteAgreement({ who, words, clone, pulls }: Change) {
    for (const [id, base] of basesOf(pulls.after)) {
      const parent = clone.after.get(id)?.parent;
      if (parent && (words.includes('ours') || this.isSame(parent, base)))
        this.agreed.set(`${who} ${id}`, base);
    }
  }

  /** The branch and those beneath it, for as long as they have landed. */
  private landedFrom(branches: Branches, id: string): string[] {
    const parent = this.merged.some((pull) => pull.id === id) && branches.get(id)?.parent;
    return parent ? [id, ...this.landedFrom(branches, parent)] : [];
  }

  /** A branch that has landed stands for the trunk that it landed on. */
  private isSame(one: string | undefined, other: string | undefined) {
    const meanings = (id) => [id, ...this.merged.filter((pull) => pull.id === id).map(({ base }) => base)];
    return one !== undefined && meanings(one).some((id) => meanings(other).includes(id));
  }
}
