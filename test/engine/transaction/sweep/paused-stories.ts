import { expect } from 'vitest';
import type { Clone } from '../../../support/clone.js';
import { mergeStrategy } from '../../../support/no-force.js';
import { scene } from '../../../support/scene.js';
import { conflictingStack, resolve } from '../../restack/conflicting-stack.js';
import { edit, type Story } from './story.js';

const HALF_RESOLVED = 'half resolved';

async function pause(repo: Clone, ...command: string[]) {
  expect((await repo.run(...command)).code).toBe(3);
}

/** Throws unless the edit that was made during the pause is in its file or on a ref. */
function requireEditKept(repo: Clone, file: string) {
  if (repo.read(file) === HALF_RESOLVED) return;
  const [kept] = repo.git('for-each-ref', '--format=%(refname)', 'refs/backups/*/*/abandoned').split('\n');
  expect(repo.git('show', `${kept}:${file}`)).toBe(HALF_RESOLVED);
}

/** Main and `branch` also add different logos. */
function withSecondConflict(branch: string) {
  return conflictingStack().also((repo) => {
    repo.git('switch', '--quiet', branch);
    repo.commit('Add a logo', { 'logo.txt': 'ours\n' });
    repo.git('switch', '--quiet', 'docs');
    repo.commitOn('main', 'Add a logo too', { 'logo.txt': 'main\n' });
  });
}

const meetingAConflictOn = (branch: string): Omit<Story, 'name'> => ({
  build: () => withSecondConflict(branch),
  prepare: async (repo) => (await pause(repo, 'restack'), resolve(repo)),
  command: ['continue'],
  resumes: true,
  goOn: (repo) => (resolve(repo, 'logo.txt'), repo.st('continue')),
});

export const PAUSED_STORIES: Story[] = [
  {
    name: 'continue -a with more to pick and a stash to bring back',
    build: () => conflictingStack().also((repo) => repo.commitOn('ui', 'Add a logo')),
    async prepare(repo) {
      edit(repo);
      await pause(repo, 'restack', '--auto-stash-pop');
      repo.write({ 'page.txt': 'resolved\n' });
    },
    command: ['continue', '-a'],
    resumes: true,
  },
  { name: 'continue into a conflict on the same branch', ...meetingAConflictOn('ui') },
  { name: 'continue into a conflict on the next branch', ...meetingAConflictOn('docs') },
  {
    name: 'continue of a restack by merging',
    build: () => conflictingStack().also(mergeStrategy),
    prepare: async (repo) => (await pause(repo, 'restack'), resolve(repo)),
    command: ['continue'],
    resumes: true,
  },
  {
    name: 'abort of a restack after edits',
    build: conflictingStack,
    async prepare(repo) {
      await pause(repo, 'restack');
      repo.write({ 'page.txt': HALF_RESOLVED });
    },
    command: ['abort'],
    resumes: true,
    observe: (repo) => requireEditKept(repo, 'page.txt'),
  },
  {
    name: 'abort of a modify that stashed',
    build: () =>
      scene()
        .stack('api', 'ui')
        .also((repo) => repo.git('switch', '--quiet', 'api')),
    async prepare(repo) {
      repo.write({ 'ui.txt': 'mine\n' });
      repo.git('add', '.');
      repo.write({ 'api.txt': 'unstaged\n', 'notes.txt': 'untracked\n' });
      await pause(repo, 'modify', '--auto-stash-pop');
      repo.write({ 'ui.txt': HALF_RESOLVED });
    },
    command: ['abort'],
    resumes: true,
    observe: (repo) => requireEditKept(repo, 'ui.txt'),
  },
];
