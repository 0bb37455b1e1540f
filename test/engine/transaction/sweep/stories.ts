import type { Clone } from '../../../support/clone.js';
import { scene } from '../../../support/scene.js';
import { conflictingStack, resolve } from '../../restack/conflicting-stack.js';
import { PAUSED_STORIES } from './paused-stories.js';
import { BRANCH_STORIES } from './branch-stories.js';
import { REMOTE_STORIES } from './remote-stories.js';
import { behindMain } from './scenes.js';
import { edit, page, type Story } from './story.js';
import { TICKET_STORIES } from './ticket-stories.js';
import { WORKTREE_STORIES } from './worktree-stories.js';

function onApi() {
  return scene()
    .stack('api', 'ui')
    .also((repo) => repo.git('switch', '--quiet', 'api'));
}

function squashMergeApi(repo: Clone) {
  const colleague = repo.clone();
  colleague.commit('Add api (#1)', { 'api.txt': 'api\n' });
  colleague.commit('Move on');
  colleague.git('push', '--quiet', 'origin', 'main', ':api');
}

export const STORIES: Story[] = [
  ...BRANCH_STORIES,
  ...REMOTE_STORIES,
  ...TICKET_STORIES,
  ...WORKTREE_STORIES,
  {
    name: 'restack with a content merge',
    build: () => behindMain(),
    prepare: edit,
    command: ['restack'],
    reverse: 'undo',
  },
  {
    name: 'restack that stashes edits and brings them back',
    build: () => behindMain(),
    prepare: (repo) => (edit(repo), repo.write({ 'page.txt': page('ui', '8').replace('4', 'unstaged') })),
    command: ['restack', '--auto-stash-pop'],
    reverse: 'undo --auto-stash-pop',
  },
  {
    name: 'restack that hands a conflict to git rebase',
    build: () => conflictingStack(),
    prepare: edit,
    command: ['restack', '--auto-stash-pop'],
    reverse: 'abort',
    firstStep: ['api'],
    goOn: (repo) => (resolve(repo), repo.st('continue')),
  },
  { name: 'modify', build: onApi, prepare: edit, command: ['modify'], reverse: 'undo', firstStep: ['api'] },
  {
    name: 'sync',
    build: () => scene().stack('api', 'ui').pushed().also(squashMergeApi),
    prepare: edit,
    command: ['sync'],
    reverse: 'undo',
  },
  {
    name: 'fold',
    build: () =>
      scene()
        .stack('api', 'ui', 'docs')
        .also((repo) => repo.git('switch', '--quiet', 'ui')),
    prepare: edit,
    command: ['fold'],
    reverse: 'undo',
  },
  {
    name: 'undo',
    build: onApi,
    prepare: (repo) => (edit(repo), repo.st('modify')),
    command: ['undo'],
    reverse: 'redo',
  },
  ...PAUSED_STORIES,
];
