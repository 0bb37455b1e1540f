import { behindMain, editReadme, stackOn } from './scenes.js';
import type { Story } from './story.js';

export const WORKTREE_STORIES: Story[] = [
  {
    name: 'worktree create for a new branch',
    build: () => stackOn('ui'),
    command: ['worktree', 'create', 'pay'],
    resumes: true,
  },
  {
    name: 'worktree create for a branch that exists',
    build: () => stackOn('ui'),
    command: ['worktree', 'create', 'api'],
    resumes: true,
  },
  {
    name: 'worktree remove',
    build: () => stackOn('ui').also((repo) => repo.worktree('api')),
    command: ['worktree', 'remove', 'api'],
  },
  {
    name: 'worktree cleanup',
    build: () =>
      stackOn('ui')
        .also((repo) => repo.st('worktree', 'create', 'pay'))
        .also((repo) => repo.st('undo')),
    command: ['worktree', 'cleanup'],
  },
  {
    name: 'worktree restack',
    build: () => behindMain().also((repo) => editReadme(repo.worktree('api'))),
    prepare: editReadme,
    command: ['worktree', 'restack', '--auto-stash-pop'],
    reverse: 'undo --auto-stash-pop',
  },
];
