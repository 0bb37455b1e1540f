import type { Clone } from '../../support/clone.js';

/** Pushes a branch with one commit by each author, and moves main on. Ends on that branch. */
export function cutRelease(repo: Clone, name: string, authors = ['Ann']) {
  repo.git('switch', '--quiet', '--create', name, 'main');
  for (const author of authors) {
    repo.commit(`Patch by ${author} for ${name}`);
    repo.git('commit', '--quiet', '--amend', '--no-edit', `--author=${author} <${author}@example.com>`);
  }
  repo.commitOn('main', `Work after ${name}`);
  repo.git('push', '--quiet', 'origin', name, 'main');
  return repo.head();
}

/** The record that release 0.1.0 wrote for `st track <name>`. */
export function storeAsTracked(repo: Clone, name: string, fields: object = {}) {
  const base = repo.git('merge-base', 'main', name);
  const record = { stitchVersion: 1, parentBranchName: 'main', parentBranchRevision: base, ...fields };
  const blob = repo.pipe(JSON.stringify(record), 'hash-object', '-w', '--stdin');
  repo.git('update-ref', `refs/branch-metadata/${name}`, blob);
}
