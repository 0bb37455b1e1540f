// For stacks on a remote that refuses every force-push.
import type { Clone } from './clone.js';

export function mergeStrategy(repo: Clone) {
  return repo.st('config', 'set', 'restack.strategy', 'merge');
}

export function denyingRemote(repo: Clone) {
  repo.addRemote();
  repo.origin.git('config', 'receive.denyNonFastForwards', 'true');
}

/** The files that a PR from `head` into `base` shows. */
export function ownDiff(repo: Clone, base: string, head: string) {
  return repo.git('diff', '--name-only', `${base}...${head}`, '--').split('\n').filter(Boolean);
}

/** What a forge's squash button does to the remote's main. */
export function squashOnRemote({ origin }: Clone, branch: string) {
  const tree = origin.git('merge-tree', '--write-tree', 'main', branch);
  origin.git(
    'update-ref',
    'refs/heads/main',
    origin.git('commit-tree', tree, '-p', 'main', '-m', `Land ${branch}`),
  );
}
