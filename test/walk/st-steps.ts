import { hasBranches, hasGitHub, hasRemoteBranches, onBranch, type Steps } from './step.js';
import type { World } from './world.js';

/** Runs a command that takes `--auto-stash-pop`, and at times tidies up after a stash that did not fit. */
async function rewrite(w: World, ...args: string[]) {
  await w.st(...args, ...w.dice.maybe(0.4, '--auto-stash-pop'));
  settleStash(w);
}

function settleStash(w: World) {
  if (w.sight.stashes.size === 0 || w.isPaused('repo') || w.isPaused('second')) return;
  for (const folder of w.sight.worktrees.keys()) {
    w.cd(folder);
    w.resolve();
  }
  if (w.dice.chance(0.5)) w.git('stash', 'clear');
}

/** Makes an edit, and returns the flags that commit it. */
function change(w: World) {
  const file = w.edit();
  if (w.dice.chance(0.7)) return ['-a'];
  w.git('add', file);
  return [];
}

function someBranch(w: World) {
  return w.dice.pick(w.branches, (name) => (name === w.current ? 3 : 1));
}

/** A branch and those beneath it, top first. */
function downstack(w: World, top = w.current) {
  const names: string[] = [];
  for (let name = top ?? 'main'; name !== 'main' && !names.includes(name); name = w.parentOf(name))
    names.push(name);
  return names;
}

function ownLines({ sight, current }: World) {
  const inherited = sight.branches.get(sight.parents.get(current));
  return [...sight.branches.get(current)!].filter((line) => !inherited?.has(line)).length;
}

function method(w: World) {
  return ['--method', w.dice.pick(['squash', 'merge', 'rebase'])];
}

/** These answer in JSON, which says exactly what was reversed. */
function reverse(w: World, command: string) {
  const remote = w.dice.pick(['--yes', '--no-push']);
  return rewrite(w, command, '--json', remote, ...w.dice.maybe(0.3, '--skip-changed'));
}

export const ST_STEPS: Steps = {
  'st create': {
    weight: 7,
    take: (w) =>
      w.st('create', w.newName(), ...change(w), '-m', w.message(), ...w.dice.maybe(0.15, '--insert')),
  },
  'st create, empty': { weight: 0.7, take: (w) => w.st('create', w.newName()) },
  'st modify': {
    weight: 5,
    when: onBranch,
    take: (w) => rewrite(w, 'modify', ...change(w), '-m', w.message()),
  },
  'st modify --commit': {
    weight: 3,
    when: onBranch,
    take: (w) => rewrite(w, 'modify', '--commit', ...change(w), '-m', w.message()),
  },
  'st modify --into': {
    weight: 2,
    when: (w) => downstack(w).length > 1,
    take: (w) => rewrite(w, 'modify', '--into', w.dice.pick(downstack(w).slice(1)), ...change(w)),
  },
  'st absorb': {
    weight: 2,
    when: onBranch,
    take(w) {
      const own = w
        .ask('diff', '--name-only', '--diff-filter=AM', 'main...')
        .filter((f) => f.endsWith('.txt'));
      w.edit(w.dice.pick(own));
      w.edit(w.dice.pick(own));
      return rewrite(w, 'absorb', '-a');
    },
  },
  'st restack': {
    weight: 6,
    when: hasBranches,
    take: (w) => rewrite(w, 'restack', ...w.dice.maybe(0.5, '--all')),
  },
  'st sync': { weight: 7, take: (w) => rewrite(w, 'sync', ...w.dice.maybe(0.15, '--no-restack')) },
  'st submit --no-pr': {
    weight: 5,
    when: (w) => onBranch(w) && !hasGitHub(w),
    take: (w) => rewrite(w, 'submit', '--no-pr', ...w.dice.maybe(0.15, '--force')),
  },
  'st submit': {
    weight: 7,
    when: (w) => onBranch(w) && hasGitHub(w),
    take: (w) => rewrite(w, 'submit', ...w.dice.maybe(0.15, '--force')),
  },
  'st merge --local': {
    weight: 1.5,
    when: onBranch,
    take: (w) =>
      rewrite(w, 'merge', w.dice.pick(downstack(w)), '--local', ...method(w), ...w.dice.maybe(0.7, '--push')),
  },
  'st merge': {
    weight: 6,
    when: (w) => hasGitHub(w) && w.remoteBranches.includes(w.current),
    async take(w) {
      const target = w.dice.pick(downstack(w));
      const strategy = w.dice.maybe(0.3, '--strategy', w.dice.pick(['together', 'fast-forward']));
      const how = strategy.includes('fast-forward') ? strategy : [...strategy, ...method(w)];
      if (w.dice.chance(0.5) && (await w.st('submit')) !== 0) return;
      await rewrite(w, 'merge', target, ...how, '--settle', '0', '--interval', '0.01', '--timeout', '1');
    },
  },
  'st move': {
    weight: 2.5,
    when: hasBranches,
    take(w) {
      const branch = someBranch(w);
      const onto = w.dice.pick(
        ['main', ...w.branches].filter((name) => !downstack(w, name).includes(branch)),
      );
      return rewrite(w, 'move', branch, '--onto', onto, ...w.dice.maybe(0.3, '--only'));
    },
  },
  'st reorder': {
    weight: 2.5,
    when: (w) => downstack(w).length > 1,
    take: (w) => rewrite(w, 'reorder', ...downstack(w).slice(0, 2 + w.dice.below(2))),
  },
  'st fold': {
    weight: 1.5,
    when: (w) => downstack(w).length > 1,
    take: (w) => rewrite(w, 'fold', ...w.dice.maybe(0.3, '--keep')),
  },
  'st split': {
    weight: 4,
    when: (w) => onBranch(w) && ownLines(w) > 1,
    take(w) {
      const file = w.dice.pick(w.ask('diff', '--name-only', `${w.parentOf(w.current)}...`)) ?? 'a.txt';
      const flag = w.dice.pick(['--at', '--file', '--pick']);
      const part = { '--at': 'HEAD~', '--file': file, '--pick': '1' }[flag];
      return rewrite(w, 'split', flag, `${part}=${w.newName()}`, ...w.dice.maybe(0.25, '--siblings'));
    },
  },
  'st squash': {
    weight: 1.5,
    when: hasBranches,
    take: (w) => rewrite(w, 'squash', someBranch(w), '-m', w.message()),
  },
  'st rename': {
    weight: 1,
    when: onBranch,
    take: (w) => w.st('rename', w.newName(), ...w.dice.maybe(0.3, '--push', '--yes')),
  },
  'st delete': {
    weight: 1.2,
    when: hasBranches,
    take: (w) =>
      rewrite(w, 'delete', someBranch(w), ...w.dice.maybe(0.8, '--force'), ...w.dice.maybe(0.2, '--upstack')),
  },
  'st track': {
    weight: 2,
    when: hasBranches,
    take(w) {
      const branch = w.dice.pick(w.branches, (name) => (w.sight.parents.has(name) ? 1 : 10));
      const parent = w.dice.pick(
        ['main', ...w.branches].filter((name) => !downstack(w, name).includes(branch)),
      );
      return w.st('track', branch, ...w.dice.maybe(0.4, '--parent', parent));
    },
  },
  'st get': { weight: 2, when: hasRemoteBranches, take: (w) => w.st('get', w.dice.pick(w.remoteBranches)) },
  'st undo': { weight: 3, take: (w) => reverse(w, 'undo') },
  'st undo, st redo': {
    weight: 1.5,
    async take(w) {
      await reverse(w, 'undo');
      w.cd(w.home);
      await reverse(w, 'redo');
    },
  },
  'st sync, st undo': {
    weight: 1,
    async take(w) {
      if ((await w.st('sync')) === 0) await reverse(w, 'undo');
    },
  },
  'st redo': { weight: 0.5, take: (w) => reverse(w, 'redo') },
};

/** For a work tree in which a command waits on a conflict. */
export const PAUSED_STEPS: Steps = {
  'st continue': {
    weight: 60,
    async take(w) {
      const all = w.dice.chance(0.3);
      w.resolve({ stage: !all });
      if (w.dice.chance(0.3)) w.git('add', w.edit(w.someFile()));
      await w.st('continue', ...(all ? ['-a'] : []));
      settleStash(w);
    },
  },
  'st abort': {
    weight: 12,
    async take(w) {
      if (w.dice.chance(0.3)) w.resolve();
      if (w.dice.chance(0.3)) w.edit();
      await w.st('abort', '--json');
      settleStash(w);
    },
  },
  'git rebase --continue, in a pause': {
    weight: 5,
    take(w) {
      w.resolve();
      w.git('rebase', '--continue');
    },
  },
  'git rebase --abort, in a pause': { weight: 3, take: (w) => w.git('rebase', '--abort') },
};
