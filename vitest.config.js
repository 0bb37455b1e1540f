import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const LONG = 'test/**/*.long.test.ts';
/** These need real servers and clients, which no other mode may ask for. */
const REAL = 'test/real/**/*.test.ts';
const FILES = {
  long: { include: [LONG], exclude: [REAL] },
  all: { include: ['test/**/*.test.ts'], exclude: [REAL] },
  real: { include: [REAL], exclude: [] },
};
const QUICK = { include: ['test/**/*.test.ts'], exclude: [LONG, REAL] };

/** These take minutes, however short their files are. */
const SLOWEST = /\/sweep\/|\/walk\/|own-history|rebase-oracle|model\.long|outages|contract/;

/** With no timings from an earlier run, Vitest goes by size, and one of them would end up running alone. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOWEST.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    ...(FILES[mode] ?? QUICK),
    globalSetup: ['test/support/global-setup.ts', ...(mode === 'real' ? ['test/real/global-setup.ts'] : [])],
    // Tests share no state but the modules they import, and importing them once a worker is much faster.
    isolate: false,
    // The slower tests spend much of their time waiting, on polls and retries, and one more worker fills that.
    maxWorkers: availableParallelism() + Number(mode !== 'test'),
    sequence: { sequencer: SlowestFirst },
    testTimeout: mode === 'test' ? 120_000 : 300_000,
    hookTimeout: 120_000,
  },
}));
