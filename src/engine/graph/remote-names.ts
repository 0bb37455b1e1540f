import type { BranchMeta } from './metadata.js';

/** Pairs local names with names on the remote. No two branches ever share one. */
export class RemoteNames {
  private readonly toRemote = new Map<string, string>();
  private readonly toLocal = new Map<string, string>();

  /** `recorded` has the branches whose record names another branch of the remote. */
  constructor(
    recorded: [branch: string, remoteName: string][],
    private readonly exists: (branch: string) => boolean,
  ) {
    for (const [branch, name] of recorded) if (!this.toLocal.has(name)) this.pair(branch, name);
    // A new branch may have taken the name that a renamed one still has on the remote.
    for (const name of [...this.toLocal.keys()])
      if (exists(name) && !this.toRemote.has(name)) this.pair(name, this.spare(name));
  }

  remote(branch: string): string {
    return this.toRemote.get(branch) ?? branch;
  }

  local(name: string): string {
    return this.toLocal.get(name) ?? (this.toRemote.has(name) ? this.spare(name) : name);
  }

  private pair(branch: string, name: string): void {
    this.toRemote.set(branch, name);
    this.toLocal.set(name, branch);
  }

  /** A name like this one that is free on both sides. */
  private spare(name: string): string {
    let count = 2;
    while (this.exists(`${name}-${count}`) || this.toLocal.has(`${name}-${count}`)) count++;
    return `${name}-${count}`;
  }
}

/** The field that gives `branch` this name on the remote. */
export function namedOnRemote(branch: string, name: string): Pick<BranchMeta, 'remoteName'> {
  return { remoteName: name === branch ? undefined : name };
}

/** The record for a branch's new name. One that has been on the remote keeps `remoteName` there. */
export function renamedMeta(meta: BranchMeta, remoteName: string, to: string): BranchMeta {
  const isShared = meta.pushed !== null || meta.pr !== null || meta.remoteName !== undefined;
  return isShared ? { ...meta, ...namedOnRemote(to, remoteName) } : meta;
}
