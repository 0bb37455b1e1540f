import { expect } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';

/** Nine numbered lines, some replaced. */
export function page(edits: Record<number, string> = {}) {
  return Array.from({ length: 9 }, (_, index) => `${edits[index + 1] ?? index + 1}\n`).join('');
}

export function amendMerge(repo: Clone, files: Record<string, string | null>) {
  repo.write(files);
  repo.git('add', '--all');
  repo.git('commit', '--amend', '--no-edit');
}

export function mergeResolving(repo: Clone, branch: string, files: Record<string, string>) {
  expect(() => repo.git('merge', '--no-edit', branch)).toThrow();
  repo.write(files);
  repo.git('commit', '--all', '--no-edit');
}

/** Merges `branch` into the current one, with `edit.txt` added in the merge itself. */
export function mergeWithEdit(repo: Clone, branch: string) {
  repo.git('merge', '--no-edit', branch);
  amendMerge(repo, { 'edit.txt': 'edit\n' });
}

/** main <- api, whose tip is a merge of main that also adds `edit.txt`. */
export function withMergedEdit() {
  return scene()
    .stack('api')
    .also((repo) => repo.commitOn('main', 'News'))
    .also((repo) => mergeWithEdit(repo, 'main'));
}
