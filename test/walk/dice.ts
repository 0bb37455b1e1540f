import { createHash } from 'node:crypto';

/**
 * The choices of one step. They depend on its seed and on the names offered, not on earlier steps or on
 * positions in a list, so a step does much the same when others are left out of a failing walk.
 */
export class Dice {
  private throws = 0;

  constructor(private readonly seed: string) {}

  chance(probability: number) {
    return this.fraction(`${this.throws++}`) < probability;
  }

  below(limit: number) {
    return Math.floor(this.fraction(`${this.throws++}`) * limit);
  }

  /** The words, or none. */
  maybe(probability: number, ...words: string[]) {
    return this.chance(probability) ? words : [];
  }

  /** Undefined for an empty list. */
  pick<T extends string>(names: T[], weightOf: (name: T) => number = () => 1) {
    const turn = this.throws++;
    return names
      .map((name) => ({ name, rank: -Math.log(this.fraction(`${turn} ${name}`)) / weightOf(name) }))
      .sort((a, b) => a.rank - b.rank)[0]?.name;
  }

  private fraction(key: string) {
    return (createHash('sha1').update(`${this.seed} ${key}`).digest().readUInt32BE() + 0.5) / 2 ** 32;
  }
}
