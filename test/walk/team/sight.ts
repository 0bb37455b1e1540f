// What the team's walk sees of a clone and of the forge. It asks git and the forge, never Stitch.
import type { GitHub } from '../../fakes/github/index.js';
import type { Shell } from '../shell.js';

export const TRUNKS = ['main', 'release/1.x'];
export const REMOTE = 'origin.git';

export const isTrunk = (name: string) => TRUNKS.includes(name);

/** A rename adds an ending, so a branch is known by one id in every clone and on the remote. */
export const idOf = (name: string) => name.replace(/-as\d+$/, '');

export interface Branch {
  name: string;
  tip: string;
  /** An id. A trunk, a branch on the remote and an untracked one have none. */
  parent?: string;
}

/** By id. */
export type Branches = Map<string, Branch>;

export interface Pull {
  number: number;
  state: string;
  id: string;
  base: string;
  isLocked: boolean;
}

export class Eyes {
  private readonly parents = new Map<string, string>();
  private readonly lines = new Map<string, Set<string>>();

  constructor(
    private readonly shell: Shell,
    private readonly github: GitHub,
  ) {}

  branchesIn(folder: string): Branches {
    const format = '--format="%(refname) %(objectname)"';
    const listed = this.ask(folder, `git for-each-ref ${format} refs/heads refs/branch-metadata`);
    const refs = new Map(listed.map((line) => line.split(' ') as [string, string]));
    const branches: Branches = new Map();
    for (const [ref, tip] of refs) {
      if (!ref.startsWith('refs/heads/')) continue;
      const name = ref.slice('refs/heads/'.length);
      const record = refs.get(`refs/branch-metadata/${name}`);
      if (!this.lines.has(tip)) this.lines.set(tip, new Set(this.ask(folder, `git grep -h ^L ${tip}`)));
      branches.set(idOf(name), { name, tip, parent: record && this.parentIn(folder, record) });
    }
    return branches;
  }

  pulls(): Pull[] {
    return this.github.pulls().map(({ number, state, head, base, body }) => ({
      number,
      state,
      id: idOf(head),
      base: idOf(base),
      isLocked: body.includes('"locked":true'),
    }));
  }

  /** Of a branch that has been seen. */
  linesOf(branch: Branch | undefined) {
    return branch ? this.lines.get(branch.tip) : new Set<string>();
  }

  /** The lines that a PR adds, as `+L1`, and removes, as `-L1`. */
  diffOf(base: Branch, head: Branch) {
    return this.ask(REMOTE, `git diff ${base.tip}...${head.tip}`).filter((line) => /^[+-]L/.test(line));
  }

  remoteHolds(tip: string, commit: string) {
    if (tip === commit) return true;
    return this.shell.run(REMOTE, `git merge-base --is-ancestor ${commit} ${tip}`).status === 0;
  }

  private parentIn(folder: string, record: string) {
    if (!this.parents.has(record)) {
      const { parentBranchName } = JSON.parse(this.shell.run(folder, `git cat-file blob ${record}`).stdout);
      this.parents.set(record, idOf(parentBranchName || 'main'));
    }
    return this.parents.get(record);
  }

  private ask(folder: string, line: string) {
    return this.shell.run(folder, line).stdout.split('\n').filter(Boolean);
  }
}
