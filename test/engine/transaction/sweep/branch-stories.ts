import { join } from 'node:path';
import { readTextIfPresent } from '../../../../src/core/files.js';
import type { Clone } from '../../../support/clone.js';
import { scene } from '../../../support/scene.js';
import { behindMain, editReadme, stackOn } from './scenes.js';
import { edit, type Story } from './story.js';

/** A command of one step, run among uncommitted edits, which undo takes back. */
function undoable(line: string, build: Story['build'], more: Partial<Story> = {}): Story {
  return { name: line, build, prepare: editReadme, command: line.split(' '), reverse: 'undo', ...more };
}

const onUi = () => stackOn('ui');
const twoCommits = () =>
  scene()
    .stack('api')
    .commit('More', { 'more.txt': 'more\n' })
    .stack('ui')
    .also((repo) => repo.git('switch', '--quiet', 'api'));
const plainBranch = () => stackOn('api').also((repo) => repo.git('switch', '--quiet', '--create', 'plain'));

function stageFixForApi(repo: Clone) {
  repo.write({ 'api.txt': 'fixed\n' });
  repo.git('add', '.');
  repo.write({ 'README.md': 'unstaged\n', 'notes.txt': 'untracked\n' });
}

export const BRANCH_STORIES: Story[] = [
  undoable('create next -m Next', onUi, { prepare: edit, firstStep: ['next'] }),
  undoable('create next --parent main', onUi),
  undoable('create next --insert -m Next', onUi, { prepare: edit, firstStep: ['next'] }),
  undoable('modify --into api', onUi, { prepare: stageFixForApi }),
  undoable('absorb', onUi, { prepare: stageFixForApi }),
  undoable('track --parent api', plainBranch),
  undoable('untrack', () => stackOn('docs')),
  undoable('move --onto main', onUi),
  undoable('detach', onUi),
  undoable('reorder ui api docs', onUi),
  undoable('squash -m Both', twoCommits),
  undoable('split --at HEAD~1=schema', twoCommits),
  undoable('rename screen', onUi),
  {
    name: 'sync of a PR that was merged into its parent',
    build: () =>
      scene()
        .stack('api', 'ui')
        .submitted()
        .also((repo) => repo.origin.git('update-ref', 'refs/heads/api', 'ui')),
    command: ['sync'],
    resumes: true,
  },
  undoable('delete ui --force', onUi),
  undoable('freeze', onUi),
  undoable('unfreeze', () => onUi().also((repo) => repo.st('freeze'))),
  undoable('merge --local', () => stackOn('api')),
  undoable('import', () =>
    plainBranch().also((repo) => repo.git('config', 'git-town-branch.plain.parent', 'api')),
  ),
  undoable('fix --yes', () =>
    stackOn('docs').also((repo) => repo.git('branch', '--delete', '--force', 'ui')),
  ),
  undoable('redo', behindMain, {
    async prepare(repo) {
      editReadme(repo);
      await repo.st('restack');
      await repo.st('undo');
    },
  }),
  undoable('checkout api', behindMain, { reverse: 'checkout ui' }),
  undoable('trunk --add plain', plainBranch, {
    observe(repo) {
      const folder = repo.git('rev-parse', '--path-format=absolute', '--git-common-dir');
      return readTextIfPresent(join(folder, 'st', 'config.yml')) ?? '';
    },
  }),
  undoable('trunk', behindMain, { reverse: 'checkout ui' }),
];
