import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const LIST = 'fake-github-locks';

const HOOK = `#!/bin/sh
grep -qxF -- "$1" ${LIST} || exit 0
echo "error: GH006: Protected branch update failed for $1." >&2
echo "A pull request for this branch has been added to a merge queue. Branches that are queued for merging cannot be updated. To modify this branch, dequeue the associated pull request." >&2
exit 1
`;

/** An update hook refuses pushes to queued branches. It is there only while some branch is queued. */
export class BranchLocks {
  private readonly hook: string;
  private readonly list: string;
  private locked = '';

  constructor(gitDir: string) {
    this.hook = join(gitDir, 'hooks', 'update');
    this.list = join(gitDir, LIST);
  }

  set(refs: string[]) {
    const locked = refs.map((ref) => `${ref}\n`).join('');
    if (locked === this.locked) return;
    if (this.locked === '' && existsSync(this.hook)) {
      throw new Error(`A merge queue is not modelled in a repository that has its own ${this.hook}`);
    }
    if (locked === '') {
      for (const file of [this.hook, this.list]) rmSync(file, { force: true });
    } else {
      writeFileSync(this.list, locked);
      if (this.locked === '') writeFileSync(this.hook, HOOK, { mode: 0o755 });
    }
    this.locked = locked;
  }
}
