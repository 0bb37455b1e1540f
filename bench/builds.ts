// Which build of `st` a turn runs: this checkout's, or the one that `--against` names.
import { existsSync, renameSync } from 'node:fs';
import { resolve } from 'node:path';
import { ms, type Row } from './report.js';

const OURS = resolve('bin/st.js');

class Builds {
  /** How often `st` has been started, which tells its contenders from the others. */
  starts = 0;
  other: string | undefined;
  /** Each build gets its own, as it may not be able to read the other's. */
  readonly caches: string[] = [];
  private current = OURS;
  private readonly compared: Row[] = [];

  compareWith(checkout: string) {
    if (!existsSync(resolve(checkout, 'dist'))) throw new Error(`${checkout} has no build of Stitch.`);
    this.other = resolve(checkout, 'bin/st.js');
  }

  start() {
    this.starts++;
    return this.current;
  }

  async usingOther<T>(work: () => Promise<T>) {
    this.switchTo(this.other);
    return work().finally(() => this.switchTo(OURS));
  }

  record(work: string, ours: number, other: number) {
    this.compared.push({
      work,
      value: ours / other,
      unit: "times the other build's time",
      detail: ms(ours, other),
    });
  }

  /** The comparisons since the last call. */
  takeRows(scenario: string) {
    return this.compared.splice(0).map((row) => ({ ...row, work: `${scenario}: ${row.work}` }));
  }

  private switchTo(build: string) {
    const shelf = (cache: string, owner: string) => `${cache}-${owner === OURS ? 'ours' : 'other'}`;
    for (const cache of this.caches) {
      if (existsSync(cache)) renameSync(cache, shelf(cache, this.current));
      if (existsSync(shelf(cache, build))) renameSync(shelf(cache, build), cache);
    }
    this.current = build;
  }
}

export const builds = new Builds();
