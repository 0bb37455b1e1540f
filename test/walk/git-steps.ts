import { hasBranches, hasGitHub, hasRemoteBranches, onBranch, type Steps } from './step.js';
import type { World } from './world.js';

/** Edits to the list of an interactive rebase, for sed. */
const TODO_EDITS = {
  drop: '1s/^pick/drop/',
  swap: '1{h;d;};2G',
  'move the first to the end': '1{h;d;};2{/^update-ref/{H;d;};};$G',
  squash: '2s/^pick/squash/',
};

function commit(w: World, file?: string) {
  w.git('add', '-f', w.edit(file));
  return w.git('commit', '-qm', w.message());
}

/** Merges, keeping both sides of a conflict, and with `edit` puts more into the merge commit. */
function merge(w: World, other: string, edit: 'none' | 'before' | 'amended') {
  const isClean = w.git('merge', '-q', '--no-ff', '--no-commit', other);
  if (!w.isMerging()) return false;
  if (!isClean && w.resolve()) w.tally.add('conflicts met by git');
  if (edit === 'before') w.git('add', w.edit());
  w.git('commit', '-qm', `Merge ${other}: ${w.message()}`);
  w.tally.add('merges made');
  if (edit !== 'amended') return true;
  w.git('add', w.edit());
  return w.git('commit', '-q', '--amend', '--no-edit');
}

/** Trunk or the parent: one that has something new, if any has. */
function mergeable(w: World) {
  const { branches, remoteBranches } = w.sight;
  const own = branches.get(w.current)!;
  return ['main', 'origin/main', w.parentOf(w.current)].filter((name) =>
    [...(branches.get(name) ?? remoteBranches.get('main')!)].some((line) => !own.has(line)),
  );
}

function mergeIntoBranch(w: World) {
  const other = w.dice.pick(mergeable(w));
  if (other === 'origin/main') w.git('fetch', '-q');
  return merge(w, other, w.dice.pick(['none', 'before', 'amended']));
}

function rebase(w: World, ...args: string[]) {
  let isDone = w.git(...args);
  while (!isDone && w.isRebasing()) {
    if (!w.resolve()) return w.git('rebase', '--abort');
    w.tally.add('conflicts met by git');
    isDone = w.git('rebase', '--continue');
  }
}

function freeBranches(w: World) {
  const taken = [...w.sight.checkedOut.values()];
  return [...w.sight.branches.keys()].filter((name) => !taken.includes(name));
}

function onTrunk(w: World, act: () => unknown) {
  if (w.current === 'main' || w.git('switch', '-q', 'main')) return act();
}

export const SWITCH: Steps = {
  'git switch': {
    weight: 7,
    when: (w) => freeBranches(w).length > 0,
    take(w) {
      const branch = w.dice.pick(freeBranches(w), (name) => (name === 'main' ? 0.3 : 1));
      w.git('switch', '-q', branch);
    },
  },
};

export const GIT_STEPS: Steps = {
  ...SWITCH,
  'git commit': { weight: 4, when: onBranch, take: (w) => commit(w) },
  'git commit --amend': {
    weight: 2.5,
    when: onBranch,
    take: (w) => w.git('add', w.edit()) && w.git('commit', '-q', '--amend', '--no-edit'),
  },
  'git mv': {
    weight: 0.5,
    when: onBranch,
    take: (w) => w.git('mv', w.someFile(), `${w.newName('moved')}.txt`) && commit(w),
  },
  'git merge': { weight: 12, when: (w) => onBranch(w) && mergeable(w).length > 0, take: mergeIntoBranch },
  'git merge, st modify': {
    weight: 3,
    when: (w) => onBranch(w) && mergeable(w).length > 0,
    take: (w) => mergeIntoBranch(w) && w.edit() && w.st('modify', '-a'),
  },
  'git reset': {
    weight: 1.5,
    when: onBranch,
    take: (w) => w.git('reset', '-q', w.dice.pick(['--hard', '--soft', '--mixed']), 'HEAD~'),
  },
  'git branch -f': {
    weight: 1,
    when: (w) => freeBranches(w).length > 0,
    take(w) {
      const branch = w.dice.pick(freeBranches(w));
      const targets = branch === 'main' ? [] : [`${branch}~`, 'HEAD'];
      w.git('branch', '-f', '--no-track', branch, w.dice.pick([`origin/${branch}`, ...targets]));
    },
  },
  'git switch -c': {
    weight: 1,
    take: (w) => w.git('switch', '-qc', w.newName()) && commit(w) && w.dice.chance(0.7) && w.st('track'),
  },
  'git commit on trunk': { weight: 1, take: (w) => onTrunk(w, () => commit(w)) },
  'git commit on trunk, st create, git branch -f': {
    weight: 1,
    take: (w) =>
      onTrunk(w, async () => {
        commit(w);
        await w.st('create', w.newName());
        w.git('branch', '-f', 'main', 'origin/main');
      }),
  },
  'git rebase': {
    weight: 1,
    when: onBranch,
    take: (w) => rebase(w, 'rebase', '-q', ...w.dice.maybe(0.5, '--update-refs'), w.parentOf(w.current)),
  },
  'git rebase -i': {
    weight: 4,
    when: onBranch,
    take(w) {
      const editor = `sequence.editor=sed -i.old -e "${TODO_EDITS[w.dice.pick(Object.keys(TODO_EDITS))].replace('$', '\\$')}"`;
      const upstream = w.dice.pick(['main', w.parentOf(w.current)]);
      rebase(
        w,
        '-c',
        editor,
        'rebase',
        '-qi',
        '--keep-base',
        ...w.dice.maybe(0.5, '--update-refs'),
        upstream,
      );
    },
  },
  'git push': { weight: 0.5, when: onBranch, take: (w) => w.git('push', '-q', 'origin', w.current) },
  'edit a file': {
    weight: 2,
    take: (w) => (w.dice.chance(0.3) ? w.git('add', w.edit()) : w.edit(w.someFile())),
  },
  'write an untracked file': { weight: 1, take: (w) => w.edit('notes.md') },
  'write an ignored file': { weight: 1.5, take: (w) => w.edit('local.env') },
};

export const WORKTREE_STEPS: Steps = {
  'git worktree add': {
    weight: 1.5,
    when: (w) =>
      hasBranches(w) && w.sight.worktrees.size === 1 && !w.isPaused() && freeBranches(w).length > 0,
    take: (w) => w.git('worktree', 'add', '-q', '../second', w.dice.pick(freeBranches(w))),
  },
  'go to the other worktree': {
    weight: 5,
    when: (w) => w.sight.worktrees.size === 2,
    take: (w) => (w.home = w.home === 'repo' ? 'second' : 'repo'),
  },
};

/** The colleague starts from the remote's version of a branch, and pushes what `act` makes of it. */
function asColleague(w: World, from: string, act: () => unknown, { to = from, force = false } = {}) {
  w.cd('colleague');
  w.git('fetch', '-qp');
  w.git('checkout', '-qf', '--detach', `origin/${from}`);
  return act() && w.git('push', force ? '-qf' : '-q', 'origin', `HEAD:refs/heads/${to}`);
}

function openPulls(w: World) {
  return w.github!.pulls().filter(({ state }) => state === 'open');
}

export const COLLEAGUE_STEPS: Steps = {
  'colleague pushes to trunk': { weight: 8, take: (w) => asColleague(w, 'main', () => commit(w)) },
  'colleague tracks a file that is untracked or ignored here': {
    weight: 1,
    take: (w) =>
      asColleague(
        w,
        'main',
        () => w.git('add', w.edit()) && commit(w, w.dice.pick(['local.env', 'notes.md'])),
      ),
  },
  'colleague pushes to a branch': {
    weight: 2.5,
    when: hasRemoteBranches,
    take: (w) => asColleague(w, w.dice.pick(w.remoteBranches), () => commit(w)),
  },
  'colleague amends a branch': {
    weight: 1,
    when: hasRemoteBranches,
    take(w) {
      const amend = () => w.git('add', w.edit()) && w.git('commit', '-q', '--amend', '--no-edit');
      asColleague(w, w.dice.pick(w.remoteBranches), amend, { force: true });
    },
  },
  'colleague starts a branch': {
    weight: 1,
    take(w) {
      const [base, head] = [w.dice.pick(['main', ...w.remoteBranches]), w.newName('theirs')];
      if (asColleague(w, base, () => commit(w), { to: head }) && hasGitHub(w))
        w.onGitHub(`open a PR of ${head} into ${base}`, (github) => github.openPull({ head, base }));
    },
  },
  'colleague updates a branch with a merge': {
    weight: 3,
    when: hasRemoteBranches,
    take(w) {
      const branch = w.dice.pick(w.remoteBranches);
      const base = w.dice.pick(['main', w.parentOf(branch)]);
      asColleague(w, branch, () => merge(w, `origin/${base}`, w.dice.pick(['none', 'before'])));
    },
  },
  'colleague squashes a branch onto trunk': {
    weight: 2.5,
    when: (w) => hasRemoteBranches(w) && !hasGitHub(w),
    take(w) {
      const branch = w.dice.pick(w.remoteBranches, (name) => (w.parentOf(name) === 'main' ? 5 : 1));
      const squash = () =>
        (w.git('merge', '-q', '--squash', `origin/${branch}`) || w.resolve()) &&
        w.git('commit', '-qm', w.message());
      if (asColleague(w, 'main', squash) && w.dice.chance(0.6)) w.git('push', '-qd', 'origin', branch);
    },
  },
  'colleague merges a PR': {
    weight: 2.5,
    when: (w) => hasGitHub(w) && openPulls(w).length > 0,
    take(w) {
      const head = w.dice.pick(openPulls(w).map((pull) => pull.head));
      const method = w.dice.pick(['squash', 'merge', 'rebase'], (name) => (name === 'squash' ? 3 : 1));
      const deletes = w.dice.chance(0.6);
      w.onGitHub(`${method} the PR of ${head}${deletes ? ', and delete its branch' : ''}`, (github) => {
        github.merge(head, method);
        if (deletes) github.deleteBranch(head, { via: 'button' });
      });
    },
  },
};
