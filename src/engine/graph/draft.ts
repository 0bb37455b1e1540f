import { StitchError } from '../../core/errors.js';
import { HEADS, namesNest } from '../../git/refs.js';
import { activityIn, branchHeldBy, gitIn, uncommittedPaths, type Worktree } from '../../git/worktrees.js';
import type { Replacement } from '../loss/ledger.js';
import type { Project } from '../project.js';
import type { Objects, Rewrite } from '../replay/replay.js';
import type { Change } from '../transaction/change.js';
import type { Head, RefChange } from '../transaction/receipt.js';
import { isSameMeta, METADATA, serializeMetadata, type BranchMeta } from './metadata.js';
import { TICKETS_REF, type Snapshot } from './snapshot.js';
import { Stacks } from './stacks.js';

/** Why a branch cannot move now. */
export interface Obstacle {
  reason: 'dirty' | 'busy' | 'offline';
  worktree: string;
}

/** The stacks as a plan wants them. Nothing changes until the transaction applies `toChange()`. */
export class Draft extends Stacks {
  /** For the `post-rewrite` hook. */
  readonly rewrites: Rewrite[] = [];
  /** Every tip that the plan has replaced, those that it made itself included. */
  private readonly replacements: Replacement[] = [];
  private destination: { branch: string } | { oid: string } | null = null;
  private readonly dirtiness = new Map<Worktree, Promise<boolean>>();

  constructor(
    project: Project,
    snapshot: Snapshot,
    readonly objects: Objects,
    readonly worktrees: Worktree[],
    /** The user lets uncommitted changes be stashed and brought back. */
    readonly autoStash: boolean,
  ) {
    super(project, snapshot);
  }

  /** Undefined in a bare repository. */
  get here(): Worktree | undefined {
    return this.worktrees.find(({ isCurrent }) => isCurrent);
  }

  setHead(name: string, oid: string): void {
    if (!this.heads.has(name)) this.cachedTree = null;
    this.replaceTip(name, oid);
    this.heads.set(name, oid);
  }

  /** Starts tracking, or replaces the record whole. */
  setMeta(name: string, meta: BranchMeta): void {
    const earlier = this.metas.get(name);
    if (earlier?.parent !== meta.parent || earlier.remoteName !== meta.remoteName) this.cachedTree = null;
    if (!this.metas.has(name)) {
      // Git cannot keep both records.
      for (const orphan of this.orphans()) if (namesNest(orphan, name)) this.untrack(orphan);
    }
    this.unreadable.delete(name);
    this.metas.set(name, meta);
  }

  updateMeta(name: string, fields: Partial<BranchMeta>): void {
    this.setMeta(name, { ...this.meta(name), ...fields });
  }

  /** Drops the record alone. Give its children another parent first. */
  untrack(name: string): void {
    this.metas.delete(name);
    this.unreadable.delete(name);
    this.cachedTree = null;
  }

  deleteBranch(name: string): void {
    this.untrack(name);
    this.replaceTip(name, null);
    this.heads.delete(name);
  }

  /** Switches the current worktree to wherever the plan leaves this branch. */
  checkout(branch: string): void {
    const holder = this.otherWorktreeOf(branch);
    if (holder) {
      throw new StitchError('refused', `${branch} is checked out in ${holder.path}.`, {
        hints: ['work on it there, or switch that worktree to another branch'],
        details: { branch, worktree: holder.path },
      });
    }
    if (!this.exists(branch)) this.setHead(branch, this.head(branch));
    this.destination = { branch };
    this.current = branch;
  }

  detach(oid: string): void {
    this.destination = { oid };
    this.current = null;
  }

  /** Where the plan leaves the current worktree's HEAD. */
  plannedHead(): Head {
    const { current, destination } = this;
    if (current !== null) return { branch: current, oid: this.head(current) };
    return {
      branch: null,
      oid: destination && 'oid' in destination ? destination.oid : (this.here?.oid ?? ''),
    };
  }

  otherWorktreeOf(branch: string): Worktree | undefined {
    return this.worktrees.find((worktree) => !worktree.isCurrent && branchHeldBy(worktree) === branch);
  }

  /** Edits in the current worktree are no obstacle: they are carried along, or refuse the whole change. */
  async obstacleTo(branch: string): Promise<Obstacle | null> {
    const worktree = this.otherWorktreeOf(branch);
    if (!worktree) return null;
    if (worktree.isOffline) return { reason: 'offline', worktree: worktree.path };
    if (activityIn(worktree.gitDir)) return { reason: 'busy', worktree: worktree.path };
    if (this.autoStash) return null;
    let isDirty = this.dirtiness.get(worktree);
    if (!isDirty) {
      const git = gitIn(this.project.repo, worktree);
      isDirty = uncommittedPaths(git, { untracked: true }).then((paths) => paths.length > 0);
      this.dirtiness.set(worktree, isDirty);
    }
    return (await isDirty) ? { reason: 'dirty', worktree: worktree.path } : null;
  }

  /** Throws if the plan would lose a change unasked. Call the result once it is applied, to name what it dropped. */
  async requireNothingLost(): Promise<() => void> {
    const replacements = this.replacements.splice(0);
    if (replacements.length === 0) return () => undefined;
    for (const [commit, heir] of this.rewrites) this.objects.ledger.carry(commit, heir);
    const { requireNothingLost } = await import('../loss/check.js');
    const trunkTips = (): Promise<string[]> => Promise.resolve(this.trunks.flatMap(({ tips }) => tips));
    return requireNothingLost(this.objects, { replacements, kept: [...this.heads.values()], trunkTips });
  }

  /** For a move that git has made for this operation, so that it is checked too. */
  noteReplacement(replacement: Replacement): void {
    this.replacements.push(replacement);
  }

  private replaceTip(branch: string, after: string | null): void {
    const before = this.heads.get(branch);
    if (before !== undefined && before !== after) this.noteReplacement({ branch, before, after });
  }

  /** The difference from the snapshot. New metadata is added to the object store. */
  toChange(): Change {
    const { heads, records } = this.snapshot;
    const refs: RefChange[] = [
      { ref: TICKETS_REF, before: this.snapshot.ticketsTip, after: this.ticketsTip },
    ];
    for (const name of new Set([...heads.keys(), ...this.heads.keys()])) {
      refs.push({ ref: HEADS + name, before: heads.get(name) ?? null, after: this.heads.get(name) ?? null });
    }
    for (const name of new Set([...records.keys(), ...this.metas.keys()])) {
      const stored = records.get(name);
      const meta = this.metas.get(name);
      if (this.unreadable.has(name)) continue;
      if (meta && stored && !('reason' in stored.parsed) && isSameMeta(meta, stored.parsed)) continue;
      const after = meta ? this.objects.store.add('blob', serializeMetadata(meta)) : null;
      refs.push({ ref: METADATA + name, before: stored?.oid ?? null, after });
    }
    const checkouts = new Map<string, Head>();
    if (this.here && this.destination) checkouts.set(this.here.path, this.plannedHead());
    return {
      refs: refs.filter(({ before, after }) => before !== after),
      worktrees: this.worktrees,
      checkouts,
    };
  }
}

export function describeObstacle(branch: string, { reason, worktree }: Obstacle): string {
  const why = {
    dirty: 'has uncommitted changes',
    busy: 'is in the middle of a git operation',
    offline: 'cannot be reached',
  }[reason];
  return `${branch} is checked out in ${worktree}, which ${why}`;
}
