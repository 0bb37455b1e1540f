import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const LONG = 'test/**/*.long.test.ts';

/** These take minutes, however short their files are. */
const SLOWEST = /\/sweep\/|\/walk\/|own-history|rebase-oracle|model\.long/;

/** With no timings from an earlier run, Vitest goes by size, and one of them would end up running alone. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOWEST.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'long' ? LONG : 'test/**/*.test.ts'],
    exclude: mode === 'long' || mode === 'all' ? [] : [LONG],
    globalSetup: 'test/support/global-setup.ts',
    // Tests share no state but the modules they import, and importing them once a worker is much faster.
    isolate: false,
    maxWorkers: '100%',
    sequence: { sequencer: SlowestFirst },
    testTimeout: mode === 'test' ? 120_000 : 300_000,
    hookTimeout: 120_000,
  },
}));
