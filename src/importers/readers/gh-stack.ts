import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { listFolderIfPresent } from '../../core/files.js';
import { objectOf, objectsOf, pullRequestOf, readJsonFile, requireVersion, textOf } from '../fields.js';
import type { ForeignBranch, Reader, Sources } from '../reader.js';

/** Each worktree has its own. This worktree's comes first, and so wins where they disagree. */
function stateFiles({ repo }: Sources): string[] {
  const linked = join(repo.commonDir, 'worktrees');
  const gitDirs = [repo.gitDir, repo.commonDir, ...listFolderIfPresent(linked).map((id) => join(linked, id))];
  return [...new Set(gitDirs)].map((gitDir) => join(gitDir, 'gh-stack')).filter((path) => existsSync(path));
}

export const ghStack: Reader = {
  isPresent: (sources) => stateFiles(sources).length > 0,
  read(sources) {
    const stacks = stateFiles(sources).flatMap((path) => {
      const state = readJsonFile(path);
      requireVersion(path, state.schemaVersion, [1]);
      return objectsOf(state.stacks);
    });
    const trunks: string[] = [];
    const branches: ForeignBranch[] = [];
    for (const stack of stacks) {
      let parent = textOf(objectOf(stack.trunk).branch);
      let mergedTip = '';
      trunks.push(parent);
      for (const entry of objectsOf(stack.branches)) {
        const name = textOf(entry.branch);
        const pull = objectOf(entry.pullRequest);
        const isMerged = pull.merged === true;
        const pr = pullRequestOf({ ...pull, state: isMerged ? 'merged' : 'open' });
        branches.push({ name, parent, base: textOf(entry.base) || mergedTip, pr });
        mergedTip = isMerged ? textOf(entry.head) : '';
        if (!isMerged) parent = name;
      }
    }
    return { trunks, branches };
  },
};
