import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import { idAfter } from '../../core/ordered-id.js';
import type { Hooks } from '../../git/hooks.js';
import { HEADS, readRefs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { listWorktrees, soleWorktree, type Worktree } from '../../git/worktrees.js';
import { Draft } from '../graph/draft.js';
import { readSnapshot } from '../graph/snapshot.js';
import { adoptUpstreams } from '../graph/upstreams.js';
import type { Project } from '../project.js';
import { openObjects } from '../replay/objects.js';
import type { Objects } from '../replay/replay.js';
import { planWorktreeSteps, type Change } from './change.js';
import { setAside } from './set-aside.js';
import { makeCommit, type CommitRequest } from './commit.js';
import { finishOperation } from './finish.js';
import { withLock, withoutLock } from './lock.js';
import { withOutcome } from './outcome.js';
import { thisProcess } from './owner.js';
import {
  closeReceipt,
  moveReceipt,
  noteProgress,
  readReceipt,
  receiptIds,
  saveReceipt,
} from './receipt-store.js';
import {
  blankReceipt,
  combineChanges,
  hasEffects,
  type CommitMade,
  type Effect,
  type RefChange,
  type RunningReceipt,
} from './receipt.js';
import { recoverIfNeeded } from './recovery.js';
import { SideEffects } from './side-effects.js';
import { applyChange } from './step.js';
import { Collision, previewWorktreeFiles } from './worktree-step.js';

export interface OperationOptions {
  /** How `st ops` and the reflog describe it, such as `create api`. */
  command: string;
  dryRun?: boolean;
  /** Undefined when the command has no such flag. */
  autoStash?: boolean;
  /** Its one change reverses or repeats another operation, and leaves that one in this state. */
  sets?: RunningReceipt['running']['sets'];
}

/** One command's changes, in any number of steps, which `st undo` reverses together. */
export class Operation {
  readonly repo: Repository;
  readonly dryRun: boolean;
  readonly objects: Objects;
  readonly hooks: Hooks;
  readonly sideEffects: SideEffects;
  /** Set while a conflict waits for the user, so that the receipt and the stash outlive this process. */
  isPaused = false;
  /** In a dry run, later steps plan on top of the earlier ones. */
  private previewed: Draft | null = null;
  private recommit: Change['recommit'];
  private isOnDisk = false;
  private backupsAreStale = false;
  /** The lock was let go for a hook since the current plan read its snapshot. */
  private wasUnlocked = false;

  private constructor(
    readonly project: Project,
    readonly options: OperationOptions,
    readonly receipt: RunningReceipt,
  ) {
    this.repo = project.repo;
    this.dryRun = options.dryRun === true;
    this.objects = openObjects(project.repo, this.dryRun);
    this.hooks = this.objects.writer.hooks;
    this.hooks.aside = (run) => {
      this.wasUnlocked = true;
      return withoutLock(this.repo, run);
    };
    this.sideEffects = new SideEffects(this.repo, this.hooks);
  }

  static async begin(project: Project, options: OperationOptions): Promise<Operation> {
    const id = idAfter([...receiptIds(project.repo, 'ops'), ...receiptIds(project.repo, 'open')]);
    return new Operation(project, options, {
      ...blankReceipt(id, options.command, project.repo),
      running: { owner: thisProcess(), step: null, commit: null, sets: options.sets ?? null },
    });
  }

  /** Takes up a paused operation again, so that the rest is undone together with the start. */
  static async resume(project: Project, id: string, options: OperationOptions): Promise<Operation> {
    const earlier = readReceipt(project.repo, 'ops', id);
    if (!earlier) return Operation.begin(project, options);
    const running = { owner: thisProcess(), step: null, commit: null, sets: null };
    const operation = new Operation(project, options, { ...earlier, running });
    if (!operation.dryRun) {
      saveReceipt(project.repo, 'ops', operation.receipt);
      moveReceipt(project.repo, id, 'ops', 'open');
      operation.isOnDisk = true;
    }
    return operation;
  }

  /** Null when there is nothing for `st undo` to reverse. */
  get id(): string | null {
    return hasEffects(this.receipt) ? this.receipt.id : null;
  }

  /** The stacks as they are now, or in a dry run as they would be. Edits to it are not applied. */
  async read(): Promise<Draft> {
    if (this.previewed) return this.previewed;
    const sole = soleWorktree(this.repo);
    const [snapshot, listed] = await Promise.all([
      readSnapshot(this.project),
      sole ? null : listWorktrees(this.repo),
    ]);
    const { current: branch, heads } = snapshot;
    const worktrees =
      sole && branch !== null
        ? [{ ...sole, branch, oid: heads.get(branch) ?? null }]
        : (listed ?? (await listWorktrees(this.repo)));
    const draft = new Draft(this.project, snapshot, this.objects, worktrees, this.options.autoStash === true);
    await adoptUpstreams(draft);
    return draft;
  }

  /** Under the lock: reads a snapshot, lets `plan` edit it, and applies the difference. */
  change<T>(plan: (draft: Draft) => T | Promise<T>): Promise<T> {
    return this.locked(async () => {
      this.wasUnlocked = false;
      const { newCommits, merges } = this.objects.writer;
      const draft = await this.read();
      const result = await plan(draft);
      const { recommit } = this;
      this.recommit = undefined;
      const nameDropped = await draft.requireNothingLost();
      const change = { ...draft.toChange(), recommit };
      if (!this.dryRun) await this.sideEffects.askToRebase(draft, this.receipt, this.isPaused);
      if (this.wasUnlocked) change.worktrees = await this.catchUp(change);
      await this.apply(change);
      nameDropped();
      const hasCommitted = recommit !== undefined || this.objects.writer.newCommits > newCommits;
      this.sideEffects.isMerge ||= this.objects.writer.merges > merges;
      if (this.dryRun) this.previewed = draft;
      else this.sideEffects.noteCommits(draft.rewrites, hasCommitted);
      return result;
    });
  }

  /** Refuses a plan that something overtook while a hook ran. Returns the worktrees as they are now. */
  private async catchUp({ refs, worktrees }: Change): Promise<Worktree[]> {
    await recoverIfNeeded(this.repo);
    const names = refs.map(({ ref }) => ref);
    const [values, now] = await Promise.all([readRefs(this.repo.git, names), listWorktrees(this.repo)]);
    const [was, is] = [worktrees, now].map((list) => list.find(({ isCurrent }) => isCurrent));
    const moved =
      was?.branch === is?.branch && was?.oid === is?.oid
        ? refs.find(({ ref, before }) => (values.get(ref) ?? null) !== before)?.ref
        : 'HEAD';
    if (moved === undefined) return now;
    throw new StitchError('refused', `Something else changed ${moved} while a hook was running.`, {
      hints: ['run the command again'],
    });
  }

  locked<T>(work: () => Promise<T>): Promise<T> {
    if (this.dryRun) return work();
    return withLock(this.repo, async () => {
      await recoverIfNeeded(this.repo);
      return work();
    });
  }

  /** For a change that is not planned on a draft. Call it inside `locked`. */
  async apply(change: Change): Promise<void> {
    throwIfInterrupted(this.repo.host.signal);
    const steps = planWorktreeSteps(change);
    if (change.refs.length + steps.length === 0 && !this.options.sets) return;
    await this.objects.store.flush();
    try {
      if (this.dryRun) {
        for (const step of steps) await previewWorktreeFiles(this.repo, this.receipt.id, step);
        return;
      }
      this.isOnDisk = true;
      if (steps.some(({ head }) => head)) this.hooks.setup.prepare();
      await this.applyStep(change);
      this.backupsAreStale = false;
    } catch (error) {
      if (!(error instanceof Collision) || !error.canBeStashed) throw error;
      if (this.receipt.stashes.includes(error.worktree)) throw error;
      if (this.options.autoStash === false)
        error.hints.push('or let `--auto-stash-pop` set them aside meanwhile');
      if (!this.options.autoStash) throw error;
      if (this.dryRun) return;
      await this.setAside(error.worktree);
      const isStashed = change.recommit?.path === error.worktree;
      await this.apply({ ...change, recommit: isStashed ? undefined : change.recommit });
    }
  }

  private async applyStep(change: Change): Promise<void> {
    const { repo, receipt } = this;
    const step = (): Promise<void> => applyChange(repo, receipt, change);
    let renamed;
    // A new branch has no belongings, unless it is one that comes back or the receipt has some for it.
    const bringsSome = receipt.running.sets !== null || receipt.branchConfig !== undefined;
    const reaches = ({ ref, before, after }: RefChange): boolean =>
      ref.startsWith(HEADS) && (after === null || (before === null && bringsSome));
    if (change.refs.some(reaches)) {
      const { withBelongings } = await import('./branch-belongings.js');
      renamed = await withBelongings(repo, receipt, change.refs, step);
    } else await step();
    this.sideEffects.noteStep(change, renamed);
  }

  /** Commits on the current branch, which must be at `before`. Returns the new commit. */
  async commit(at: { branch: string; before: string }, request: CommitRequest): Promise<string> {
    // Git's hooks for the commit come after those for the checkout.
    await this.sideEffects.settle(this);
    this.isOnDisk = this.backupsAreStale = true;
    try {
      return await makeCommit(this.repo, this.receipt, at, request);
    } catch (error) {
      // A branch that was made for the commit has been left again.
      const { head } = this.receipt;
      if (head) this.sideEffects.noteSwitch({ branch: at.branch, oid: at.before }, head.after);
      throw error;
    } finally {
      if (this.receipt.commit) this.hooks.setup.forget();
    }
  }

  /** Inside `change`: the plan has made commits of staged changes, so this worktree's files are at `from`. */
  takeStaged(commit: CommitMade, files: NonNullable<Change['recommit']>): void {
    this.receipt.commit = commit;
    this.recommit = files;
  }

  /** Records a move that git made on this operation's behalf. */
  adopt(change: RefChange): void {
    this.receipt.refs = combineChanges(this.receipt.refs, [change]);
    this.save();
  }

  /** Only for `workflows/effects`, through which every effect goes. */
  setEffects(effects: Effect[]): void {
    this.receipt.effects = effects;
    this.save();
  }

  async setAside(path: string): Promise<void> {
    const worktree = (await listWorktrees(this.repo)).find((other) => other.path === path);
    this.isOnDisk = true;
    await setAside(this.repo, this.receipt, worktree ?? { path, gitDir: this.repo.gitDir });
  }

  save(): void {
    if (this.dryRun) return;
    this.isOnDisk = this.backupsAreStale = true;
    saveReceipt(this.repo, 'open', this.receipt);
  }

  /** Runs `work`, then closes the receipt whether or not it failed. Steps that were applied stay, and can be undone. */
  async run<T>(work: (operation: Operation) => Promise<T>): Promise<T> {
    let hasFailed = false;
    try {
      // Even before its first step an operation takes locks and fetches, and a kill must be noticed.
      if (!this.dryRun) noteProgress(this.repo, this.receipt);
      return await work(this);
    } catch (thrown) {
      hasFailed = true;
      throw withOutcome(this, thrown);
    } finally {
      this.objects.store.close();
      await this.close(hasFailed);
    }
  }

  private async close(hasFailed: boolean): Promise<void> {
    const { repo, receipt, isPaused, backupsAreStale } = this;
    if (this.dryRun) return;
    if (!this.isOnDisk) return closeReceipt(repo, receipt, false);
    await finishOperation(repo, receipt, { hasFailed, isPaused, backupsAreStale });
    if (!receipt.running.step && !receipt.running.commit) await this.sideEffects.settle(this);
  }
}
