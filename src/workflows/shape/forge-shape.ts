import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';

/** What the bases of PRs say about where branches stand. It takes and gives local names. */
export class ForgeShape {
  private readonly byBranch = new Map<string, PullRequest>();
  private readonly byNumber = new Map<number, PullRequest>();
  /** The PRs that `st merge` is landing as one batch. */
  private readonly batched = new Set<number>();
  private remoteHeads = new Map<string, string>();

  constructor(
    private stacks: Stacks,
    /** The PR of each local branch that has one. */
    private readonly own: Map<string, PullRequest>,
  ) {
    for (const [branch, pullRequest] of own) this.add(branch, pullRequest);
  }

  /** Also asks for the PRs that this clone lacks, where a parent is in dispute. Usually there are none. */
  static async read(stacks: Stacks, forge: Forge | null, own: Map<string, PullRequest>): Promise<ForgeShape> {
    const shape = new ForgeShape(stacks, own);
    const asked = new Set<string>();
    let wanted = shape.branches().flatMap((branch) => {
      const base = shape.baseOf(branch);
      const { agreedParent } = stacks.meta(branch);
      const agreed = agreedParent === undefined ? [] : [stacks.localNameOf(agreedParent)];
      return [stacks.parentOf(branch), ...agreed].includes(base) ? [] : [base, ...agreed];
    });
    while (forge) {
      const names = wanted.filter((name) => !stacks.isTrunk(name) && !own.has(name) && !asked.has(name));
      if (names.length === 0) break;
      for (const name of names) asked.add(name);
      const found = await forge.pullRequests({ heads: names.map((name) => stacks.remoteNameOf(name)) });
      const newestLast = found.filter(({ fromFork }) => !fromFork).sort((a, b) => a.number - b.number);
      for (const pullRequest of newestLast) {
        const name = stacks.localNameOf(pullRequest.head);
        if (shape.pullRequestOf(name)?.state !== 'open') shape.add(name, pullRequest);
      }
      wanted = names.filter((name) => shape.pullRequestOf(name)).map((name) => shape.baseOf(name));
    }
    return shape;
  }

  /** PRs are read before the fetch, which tells what has become of their branches and may reveal a trunk. */
  afterFetch(stacks: Stacks, remoteHeads: Map<string, string>): this {
    this.stacks = stacks;
    this.remoteHeads = remoteHeads;
    return this;
  }

  /** The tracked branches whose parent the forge can tell. A PR from a fork targets trunk wherever it stands. */
  branches(): string[] {
    return [...this.own].flatMap(([branch, { state, fromFork, head }]) =>
      state === 'open' &&
      !fromFork &&
      this.stacks.isTracked(branch) &&
      head === this.stacks.remoteNameOf(branch)
        ? [branch]
        : [],
    );
  }

  /** What open PRs target and this clone does not track. */
  untrackedBases(): string[] {
    const open = [...this.byBranch].filter(([, { state, fromFork }]) => state === 'open' && !fromFork);
    const bases = open.map(([branch]) => this.baseOf(branch));
    return [...new Set(bases)].filter((name) => !this.stacks.isTracked(name));
  }

  pullRequestOf(branch: string): PullRequest | undefined {
    return this.byBranch.get(branch);
  }

  /** The base of the branch's PR, or the one that a submit which has pushed was about to give it. */
  baseOf(branch: string): string {
    const { base, body, headSha } = this.byBranch.get(branch) as PullRequest;
    const moving = readMarkerIfKnown(body)?.moving;
    return this.stacks.localNameOf(moving?.head === headSha ? moving.to : base);
  }

  /** The branch that the PR stood on at its last submit. Null when its marker does not tell. */
  markedParentOf(branch: string): string | null {
    const marker = readMarkerIfKnown(this.byBranch.get(branch)?.body ?? '');
    const parent = marker?.parent ? this.byNumber.get(marker.parent) : undefined;
    if (parent) return this.stacks.localNameOf(parent.head);
    if (marker?.parent !== null) return null;
    return this.stacks.isTrunk(this.baseOf(branch)) ? this.baseOf(branch) : this.stacks.trunkOf(branch).name;
  }

  /** A branch whose PR has merged stands for the one that it was merged into. */
  standIn(name: string): string {
    for (const seen = new Set<string>(); !seen.has(name); name = this.baseOf(name)) {
      const pullRequest = this.byBranch.get(name);
      if (this.stacks.isTrunk(name) || pullRequest?.state !== 'merged') break;
      // A branch such as `develop` goes on after its PR has merged.
      const tip = this.remoteHeads.get(name) ?? pullRequest.headSha;
      if (!this.stacks.isTracked(name) && tip !== pullRequest.headSha) break;
      seen.add(name);
    }
    return name;
  }

  /** Whether the PR targets a trunk only for the moment, and by nobody's choice. */
  isParked(branch: string): boolean {
    const { number, body, headSha } = this.byBranch.get(branch) as PullRequest;
    const base = this.baseOf(branch);
    if (!this.stacks.isTrunk(base)) return false;
    const marker = readMarkerIfKnown(body);
    if (marker?.moving) return marker.moving.head !== headSha;
    if (this.batched.has(number)) return true;
    // Some forges point a PR at the default branch when its base is deleted, wherever that one stood.
    const former = this.markedParentOf(branch);
    if (former === null || this.remoteHeads.has(former) || base !== this.stacks.defaultTrunk.name)
      return false;
    const state = this.byBranch.get(former)?.state ?? 'open';
    return state !== 'open' && this.standIn(this.baseOf(former)) !== base;
  }

  private add(branch: string, pullRequest: PullRequest): void {
    const { number, state, body, base } = pullRequest;
    this.byBranch.set(branch, pullRequest);
    this.byNumber.set(number, pullRequest);
    const carried = state !== 'closed' && this.stacks.isTrunk(base) && readMarkerIfKnown(body)?.carries;
    if (carried) for (const member of [number, ...carried]) this.batched.add(member);
  }
}
