// The random life of a stack on a remote that refuses every force-push.
import { expect, test } from 'vitest';
import { denyingRemote, mergeStrategy, ownDiff } from '../support/no-force.js';
import { scene } from '../support/scene.js';
import { Dice } from './dice.js';

const QUICKLY = ['--interval', '0.01', '--settle', '0', '--timeout', '2'];
const SEEDS = (process.env.WALK_SEED ?? '1,2').split(',');

test.each(SEEDS)('each PR shows its own changes, and trunk ends with every edit (seed %s)', async (seed) => {
  const dice = new Dice(seed);
  const repo = await scene().also(mergeStrategy).also(denyingRemote).stack('b1', 'b2', 'b3').submitted();
  const colleague = repo.clone();
  const stack = ['b1', 'b2', 'b3'];
  /** Each branch keeps rewriting the one line of its own file. */
  const files = new Map(stack.map((name) => [`${name}.txt`, name]));
  let turn = 0;

  const edit = (name: string) => {
    files.set(`${name}.txt`, `${name} ${turn}`);
    return { [`${name}.txt`]: `${name} ${turn}\n` };
  };
  const editAny = () => {
    const name = dice.pick(stack)!;
    repo.git('switch', '--quiet', name);
    repo.write(edit(name));
    return name;
  };
  const submit = async () => {
    await repo.st('submit', '--branch', stack[0]);
    for (const [at, name] of stack.entries())
      expect(ownDiff(repo.origin, stack[at - 1] ?? 'main', name)).toEqual([`${name}.txt`]);
  };
  const method = () => dice.pick(['squash', 'merge'], (name) => (name === 'squash' ? 3 : 1))!;
  const steps: Record<string, () => unknown> = {
    modify: () => (editAny(), repo.st('modify', '-a')),
    absorb: () => (editAny(), repo.st('absorb', '-a')),
    amendWithGit: () => (editAny(), repo.git('commit', '-qa', '--amend', '--no-edit'), repo.st('restack')),
    async insert() {
      const at = dice.below(stack.length);
      repo.git('switch', '--quiet', stack[at]);
      stack.splice(at + 1, 0, `n${turn}`);
      await repo.branch(`n${turn}`, edit(`n${turn}`), '--insert');
    },
    moveTrunk() {
      colleague.git('pull', '--quiet');
      colleague.commit(`Move on ${turn}`, edit('trunk'));
      colleague.git('push', '--quiet');
      return dice.chance(0.5) && repo.st('sync');
    },
    submit,
    async mergeOnTheWeb() {
      if (stack.length < 2) return;
      await submit();
      repo.git('switch', '--quiet', stack[0]);
      repo.commit('One last change', edit(stack[0]));
      await repo.st('submit', '--only');
      const landing = stack.shift();
      const { number } = repo.github.pulls().find(({ head }) => head === landing)!;
      repo.github.merge(number, method());
      await repo.st('sync');
    },
    async merge() {
      if (stack.length < 2) return;
      await submit();
      await repo.st('merge', stack.shift()!, '--method', method(), ...QUICKLY);
    },
  };

  for (turn = 1; turn <= 10; turn++) await steps[dice.pick(Object.keys(steps))!]();
  await submit();
  expect(Object.keys(await repo.parents())).toEqual(stack);
  await repo.st('merge', stack.at(-1)!, ...QUICKLY);

  for (const [file, line] of files) expect(repo.origin.git('show', `main:${file}`)).toBe(line);
  expect(repo.branches()).toEqual(['main']);
});
