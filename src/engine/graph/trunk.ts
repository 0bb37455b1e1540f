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
