import type { Clone } from '../../../support/clone.js';
import { scene } from '../../../support/scene.js';
import { page } from './story.js';

/** `main <- api <- ui <- docs`, on `branch`. */
export function stackOn(branch: string) {
  return scene()
    .stack('api', 'ui', 'docs')
    .also((repo) => repo.git('switch', '--quiet', branch));
}

/** Main and ui have changed opposite ends of one file, and main has added and deleted others. */
export function behindMain() {
  return scene()
    .commit('Add the page', { 'page.txt': page('1', '8'), 'old.txt': 'old\n' })
    .stack('api')
    .also((repo) => repo.branch('ui', { 'page.txt': page('ui', '8') }))
    .also((repo) =>
      repo.commitOn('main', 'Move on', { 'page.txt': page('1', 'main'), 'old.txt': null, 'a/new': 'new\n' }),
    );
}

/** Edits that go along to any branch. */
export function editReadme(repo: Clone) {
  repo.write({ 'README.md': 'staged\n', 'staged.txt': 'staged\n' });
  repo.git('add', '.');
  repo.write({ 'README.md': 'unstaged\n', 'notes.txt': 'untracked\n' });
}
