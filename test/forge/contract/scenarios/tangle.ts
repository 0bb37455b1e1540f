import type { Site } from '../site.js';

export const METHODS = ['squash', 'merge', 'rebase'] as const;

/** Submits a stack in which each branch has two commits, and every commit rewrites the same line. */
export async function submitTangled({ repo }: Site, ...names: string[]) {
  for (const name of names) {
    await repo.branch(name, { 'shared.txt': `${name} draft\n`, [`${name}.txt`]: `${name}\n` });
    repo.commit(`Finish ${name}`, { 'shared.txt': `${name}\n` });
  }
  await repo.st('submit');
}
