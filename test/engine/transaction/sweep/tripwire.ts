import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Clone, type Run } from '../../../support/clone.js';
import { scratchFolder } from '../../../support/scene.js';
import type { Fault } from './sweep.js';

/** `writing` is the start of a git that may write. `locked` and `committed` are inside a ref transaction, whichever git command runs it. */
export type Moment = 'writing' | 'exit' | 'locked' | 'committed';

const ONLY_READ =
  'rev-parse|rev-list|for-each-ref|cat-file|diff-*|ls-files|ls-tree|log|merge-base|var|config|remote|status';
const AFTER_READING = new RegExp(`^exit (${ONLY_READ.replace('*', '.*')}|worktree list) `);

/**
 * Numbers the moments of a run as they come, with a `git` on the PATH and a `reference-transaction`
 * hook, and runs the shell command `action` at one of them.
 */
export function tripwire(moments: Moment[], action: string, start: (repo: Clone) => Promise<Run>): Fault {
  const folder = scratchFolder();
  const passed = join(folder, 'passed');
  const realGit = execFileSync('sh', ['-c', 'command -v git']).toString().trim();
  // Creating a file that must not exist gives processes that run side by side a number each.
  const pass = `pass() {
    case ' ${moments.join(' ')} ' in *" $1 "*) ;; *) return 0 ;; esac
    set -C; n=1
    until { true > '${passed}'/$n; } 2>/dev/null; do
      [ -d '${passed}' ] || return 0
      n=$((n + 1))
    done
    set +C; echo "$*" > '${passed}'/$n
    if [ $n = "$TRIP_AT" ]; then ${action}; fi
  }`;
  // With the trap, the wrapper outlives the real git as it tidies up, then dies of the same signal.
  const wrapper = `#!/bin/sh
    ${pass}
    trap 'interrupted=1' INT
    case $1 in ${ONLY_READ}) ;; *) pass writing "$@" ;; esac
    '${realGit}' "$@"; code=$?
    pass exit "$@"
    if [ -n "$interrupted" ]; then trap - INT; kill -INT $$; fi
    exit $code`;
  const hook = `#!/bin/sh
    ${pass}
    read -r old new ref
    case $1 in prepared) pass locked "$ref" ;; committed) pass committed "$ref" ;; esac`;
  writeFileSync(join(folder, 'git'), wrapper, { mode: 0o755 });
  writeFileSync(join(folder, 'reference-transaction'), hook, { mode: 0o755 });

  async function runArmed(repo: Clone, nth: number) {
    rmSync(passed, { recursive: true, force: true });
    mkdirSync(passed);
    const env = {
      ...repo.env,
      PATH: folder + delimiter + repo.env.PATH,
      TRIP_AT: String(nth),
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'core.hooksPath',
      GIT_CONFIG_VALUE_0: folder,
    };
    const run = await start(new Clone(repo.dir, { ...repo.world, env }));
    const places = readdirSync(passed).map((_, index) => readFileSync(join(passed, `${index + 1}`), 'utf8'));
    return { run, places };
  }

  return {
    async survey(repo) {
      const { run, places } = await runArmed(repo, 0);
      return { run, points: places.map((place) => ({ dull: AFTER_READING.test(place) })) };
    },

    async strike(repo, nth) {
      const { run, places } = await runArmed(repo, nth);
      return nth > places.length ? null : { where: places[nth - 1].trim(), run };
    },
  };
}
