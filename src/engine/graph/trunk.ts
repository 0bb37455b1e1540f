/** A branch that stacks stand on and land in. Stitch moves it only forward. */
export class Trunk {
  constructor(
    readonly name: string,
    /** Its last fetched tip on the remote. */
    readonly remoteTip: string | null,
    private readonly headOf: (name: string) => string,
  ) {}

  /** The remote's when there is no local branch. */
  get tip(): string {
    return this.headOf(this.name);
  }

  /** What colleagues see of it: work has landed once it is in this commit. */
  get sharedTip(): string {
    return this.remoteTip ?? this.tip;
  }

  /** The local tip, and the remote's if that differs. */
  get tips(): string[] {
    return [...new Set([this.tip, this.sharedTip])];
  }
}

/**
 * Which tip of trunk a stack belongs on, when the local and the remote one differ.
 * - `local`: the local one, unless the stack already stands on newer commits from the remote.
 * - `pushed`: as `local`, but it takes in no unpushed commit of trunk.
 * - `remote`: the remote one, unless the stack stands on local commits that extend it.
 */
export type TrunkChoice = 'local' | 'pushed' | 'remote';
