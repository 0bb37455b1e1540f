import type { History } from '../../git/history.js';

/** Leave for one branch to drop the commits of some tips' history. Those that turn out to be lost are named. */
export interface Release {
  branch: string;
  tips: string[];
  /** Words the warning, given the list of commits. */
  describe(commits: string): string;
  /** The user made the new tip, so an amended version of a commit stands for it. */
  acceptsAmends?: boolean;
  /** The commits of other branches. One that lives on among them, as after a reorder, is not named. */
  elsewhere?(): Promise<string[]>;
}

/** What one operation knows of the fate of commits. The check that nothing is lost reads it. */
export class Ledger {
  /** For each commit, those that were given its change. */
  readonly successors = new Map<string, string[]>();
  /** Commits that hold the changes of others. */
  readonly heirs = new Set<string>();
  /** Tips whose whole history is accounted for. */
  readonly settled = new Set<string>();
  readonly releases: Release[] = [];
  /** Tips that a merge keeps in a branch's history while `after` takes their place. They are checked as if they left. */
  readonly leftBehind: Replacement[] = [];
  /** Branches that have just been given commits which the user may have meant to be rid of. */
  readonly holdDiscarded = new Set<string>();
  /** The last commit graph that a plan read. It spares the check a git process. */
  history: History | null = null;

  /** `heir` holds the change that `commit` made. That counts only if `heir` is itself kept. */
  carry(commit: string, heir: string): void {
    this.successors.set(commit, [...(this.successors.get(commit) ?? []), heir]);
    this.heirs.add(heir);
  }

  /** For a tip that trunk has taken whole, or that the user has just replaced with an edit of their own. */
  settle(tip: string): void {
    this.settled.add(tip);
  }

  release(release: Release): void {
    this.releases.push(release);
  }
}

/** A branch's move from one tip to another. */
export interface Replacement {
  branch: string;
  before: string;
  /** Null when the branch is deleted. */
  after: string | null;
}

export interface TipChanges {
  replacements: Replacement[];
  /** The tips of the branches that exist afterwards. */
  kept: string[];
  /** Asked only when the ledger alone is no proof. */
  trunkTips(): Promise<string[]>;
}
