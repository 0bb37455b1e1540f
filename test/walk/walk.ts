import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { COLLEAGUE_STEPS, GIT_STEPS, SWITCH, WORKTREE_STEPS } from './git-steps.js';
import { PAUSED_STEPS, ST_STEPS } from './st-steps.js';
import type { Steps } from './step.js';
import { Tally } from './tally.js';
import { Fault, World, type RunSt } from './world.js';

const WALK_LENGTH = 50;
/** One walk in this many has a GitHub. */
const GITHUB_EVERY = 4;
const SCRATCH = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();

const inProcess: RunSt = (folder, args) => folder.run(...args);

function binaryAt(path: string): RunSt {
  return ({ dir, env }, args) =>
    new Promise((done) => {
      const child = execFile(process.execPath, [path, ...args], { cwd: dir, env }, (_, stdout, stderr) =>
        done({ code: child.exitCode, stdout, stderr }),
      );
      child.stdin!.end();
    });
}

function stepsFor(world: World, step: number): Steps {
  if (step <= 2) return { 'st create': ST_STEPS['st create'] };
  if (step === 3) return { 'colleague pushes to trunk': COLLEAGUE_STEPS['colleague pushes to trunk'] };
  const elsewhere = { ...WORKTREE_STEPS, ...COLLEAGUE_STEPS };
  if (world.isRebasing()) return { ...PAUSED_STEPS, ...elsewhere };
  if (world.current === undefined) return { ...SWITCH, ...elsewhere };
  return { ...ST_STEPS, ...GIT_STEPS, ...elsewhere };
}

/** Takes the numbered steps of one seed in a new repository. Returns the first fault, or null. */
export async function walk(seed: number, steps: number[], runSt: RunSt, tally = new Tally()) {
  const root = realpathSync(mkdtempSync(join(SCRATCH, 'st-walk-')));
  let world: World | undefined;
  try {
    world = new World(root, tally, runSt);
    if (seed % GITHUB_EVERY === 0) await addGitHub(world);
    for (const step of steps) {
      world.begin(seed, step);
      const offered = stepsFor(world, step);
      const kinds = Object.keys(offered).filter((kind) => !offered[kind].when || offered[kind].when(world));
      const kind = world.dice.pick(kinds, (name) => offered[name].weight);
      world.script.push(`# ${step}. ${kind}`);
      tally.took(kind);
      try {
        await offered[kind].take(world);
        world.catchUp();
      } catch (error) {
        const fault = error instanceof Fault ? error : new Fault('The walk broke', error.stack);
        return { fault, step, script: world.script.join('\n').replaceAll(root, '..') };
      }
    }
    return null;
  } finally {
    if (world) addUp(world);
    await world?.close();
    rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function addGitHub(world: World) {
  const { startGitHub } = await import('../fakes/github/index.js');
  world.github = await startGitHub({ gitDir: join(world.root, 'origin.git'), repo: 'acme/shop' });
  Object.assign(world.env, {
    ST_GITHUB_API_URL: world.github.url,
    ST_GITHUB_REPO: 'acme/shop',
    ST_GITHUB_TOKEN: 'test-token',
  });
  world.script.push('# Serve origin.git with `npm run fake-github`, as docs/contributing.md describes.');
}

function addUp({ tally, counts, github }: World) {
  tally.add('walks');
  tally.add('walks with a GitHub', Number(github !== null));
  tally.add('lines written', counts.written);
  tally.add('lines named as dropped', counts.named);
  tally.add('lines taken back by undo, redo or abort', counts.reversed);
  tally.add('lines removed with plain git', counts.removedByHand);
}

type Failure = NonNullable<Awaited<ReturnType<typeof walk>>>;

/** Leaves out each run of steps without which the walk still fails in the same way. */
async function shrink(seed: number, steps: number[], failure: Failure, runSt: RunSt) {
  let kept = steps.filter((step) => step <= failure.step);
  for (const size of [8, 3, 1]) {
    for (let end = kept.length - 1; end > 0; end -= size) {
      const fewer = kept.filter((_, index) => index < end - size || index >= end);
      const again = await walk(seed, fewer, runSt);
      if (again?.fault.kind !== failure.fault.kind) continue;
      failure = again;
      kept = fewer.filter((step) => step <= again.step);
    }
  }
  return failure;
}

/**
 * Runs walks of consecutive seeds until their steps add up, and returns a report of each that failed.
 *
 * - `WALK_SEED` is the first seed, and `WALK_STEPS` the number of steps in all.
 * - `WALK_ST` is the `bin/st.js` of another build to test.
 * - `WALK_SHRINK=1` cuts each failing walk down, which takes some dozens of walks.
 */
export async function runWalks(defaults: { seed: number; steps: number }) {
  const { WALK_SEED, WALK_STEPS, WALK_ST, WALK_SHRINK } = process.env;
  const runSt = WALK_ST ? binaryAt(resolve(WALK_ST)) : inProcess;
  const tally = new Tally();
  const failures: string[] = [];
  let left = Number(WALK_STEPS ?? defaults.steps);
  for (let seed = Number(WALK_SEED ?? defaults.seed); left > 0; seed++, left -= WALK_LENGTH) {
    const steps = Array.from({ length: Math.min(left, WALK_LENGTH) }, (_, index) => index + 1);
    const failure = await walk(seed, steps, runSt, tally);
    if (!failure) continue;
    const { fault, script } = WALK_SHRINK ? await shrink(seed, steps, failure, runSt) : failure;
    failures.push(
      [
        `Seed ${seed}, step ${failure.step}: ${fault.message}`,
        `To repeat it: WALK_SEED=${seed} WALK_STEPS=${failure.step} WALK_SHRINK=1 npm run walk`,
        script,
      ].join('\n'),
    );
  }
  return { tally, failures };
}
