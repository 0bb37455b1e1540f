import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Dice } from '../dice.js';
import { Tally } from '../tally.js';
import { Fault, type RunSt } from '../world.js';
import { STEPS, Turn } from './steps.js';
import { PEOPLE, Team } from './team.js';

const WALK_LENGTH = 40;
const MOST_ROUNDS = 4;

/** Every walk starts with a stack of three that everyone has. */
const OPENING = [
  ['ann', 'create', 'main'],
  ['ann', 'create', 'b1'],
  ['ann', 'create', 'b2'],
  ['ann', 'submit', 'b3'],
  ['bob', 'get', 'b3'],
  ['cy', 'get', 'b3'],
];

/** A kind of step that has yet to succeed on this walk is likelier, so that a short walk meets most kinds. */
function choose(team: Team, succeeded: Set<string>) {
  const turn = new Turn(team, team.dice.pick(PEOPLE));
  for (let kinds = Object.keys(STEPS); ;) {
    const kind = team.dice.pick(kinds, (each) => STEPS[each].weight * (succeeded.has(each) ? 1 : 2));
    const id = turn.pick(STEPS[kind].on(turn));
    if (id) return [turn.person, kind, id];
    kinds = kinds.filter((each) => each !== kind);
  }
}

/** The locks are lifted, and then each person in turn syncs and submits until all agree. */
async function settle(team: Team) {
  const { model } = team;
  for (const { id } of model.open.filter(({ isLocked }) => isLocked)) {
    const holder = PEOPLE.find((person) => model.places.get(person).has(id));
    await STEPS.unlock.take(new Turn(team, holder), id);
  }
  for (let turns = 1; turns <= MOST_ROUNDS * PEOPLE.length; turns++) {
    const turn = new Turn(team, PEOPLE[turns % PEOPLE.length]);
    await turn.st('sync');
    if (turn.branches.length > 0) await turn.st('submit', '--all');
    if (turns >= PEOPLE.length && model.differences().length === 0) return;
  }
  throw new Fault('The team does not come to agree', model.differences().join('; '));
}

/** Takes the steps of one seed with a new team. An even seed has `restack.strategy: merge`. Returns the first fault, or null. */
export async function walk(seed: number, steps: number, runSt: RunSt, tally = new Tally()) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'st-team-')));
  const team = new Team(root, seed % 2 === 0 ? 'merge' : 'rebase', tally, runSt);
  const succeeded = new Set<string>();
  try {
    await team.start();
    while (team.step < steps) {
      team.dice = new Dice(`${seed} ${++team.step}`);
      const [person, kind, id] = OPENING[team.step - 1] ?? choose(team, succeeded);
      team.script.push(`# ${team.step}. ${person}: ${kind} (${id})`);
      tally.add('steps');
      if (!(await STEPS[kind].take(new Turn(team, person), id))) continue;
      succeeded.add(kind);
      tally.steps.set(kind, (tally.steps.get(kind) ?? 0) + 1);
    }
    team.script.push('# Everyone syncs and submits.');
    await settle(team);
    tally.add(`walks with ${team.strategy} that ended in agreement`);
    tally.add('parents taken from the forge', team.model.shapes.counts.taken);
    tally.add('parents sent to the forge', team.model.shapes.counts.sent);
    tally.add('PRs merged', team.model.pulls.length - team.model.open.length);
    return null;
  } catch (error) {
    const fault = error instanceof Fault ? error : new Fault('The walk broke', error.stack);
    return { fault, step: team.step, script: team.script.join('\n').replaceAll(root, '..') };
  } finally {
    await team.close();
    rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  }
}

/**
 * Runs walks of consecutive seeds until their steps add up, and returns a report of each that failed.
 * `WALK_SEED` is the first seed, and `WALK_STEPS` the number of steps in all. The tally's steps are those that succeeded.
 */
export async function runWalks(defaults: { seed: number; steps: number }, length = WALK_LENGTH) {
  const { WALK_SEED, WALK_STEPS } = process.env;
  const tally = new Tally();
  const failures: string[] = [];
  let left = Number(WALK_STEPS ?? defaults.steps);
  for (let seed = Number(WALK_SEED ?? defaults.seed); left > 0; seed++, left -= length) {
    const steps = Math.min(left, length);
    const failure = await walk(seed, steps, (folder, words) => folder.run(...words), tally);
    if (!failure) continue;
    failures.push(
      [
        `Seed ${seed}, step ${failure.step}: ${failure.fault.message}`,
        `To repeat it: WALK_SEED=${seed} WALK_STEPS=${failure.step} npm run walk:team`,
        failure.script,
      ].join('\n'),
    );
  }
  return { tally, failures, isChosen: WALK_SEED !== undefined || WALK_STEPS !== undefined };
}
