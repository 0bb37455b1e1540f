import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.js';
import { copyNotes, type Hooks } from '../../git/hooks.js';
import { HEADS, updateRefs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { gitIn } from '../../git/worktrees.js';
import type { Draft } from '../graph/draft.js';
import type { Rewrite } from '../replay/replay.js';
import type { Change } from './change.js';
import type { Head, Receipt } from './receipt.js';

/** What the steps so far have done to one worktree. */
interface Journey {
  from: Head;
  to: Head;
  /** The branch that it is on now has moved. */
  hasNewTip: boolean;
}

/**
 * What git would do around the changes that an operation makes itself: ask `pre-rebase` first, and afterwards
 * copy notes, move submodules and tell the hooks. docs/git-settings.md has the whole list.
 */
export class SideEffects {
  /** The operation stands for `git pull` or `git merge`. */
  isMerge = false;
  /** Commits that are rewritten as by `git commit --amend`, and not by a rebase. */
  readonly amended = new Set<string>();
  private rewrites: Rewrite[] = [];
  private journeys = new Map<string, Journey>();
  private hasCommitted = false;

  constructor(
    private readonly repo: Repository,
    private readonly hooks: Hooks,
  ) {}

  /** Asks about each branch that the draft rebases, unless this operation has moved it before. */
  async askToRebase(draft: Draft, receipt: Receipt, isPaused: boolean): Promise<void> {
    const rebased = new Set(draft.rewrites.filter(([before]) => !this.amended.has(before)).flat());
    if (rebased.size === 0 || !(await this.hooks.willAsk('pre-rebase'))) return;
    const skipHint = isPaused ? 'or skip the hook with `st continue --no-verify`' : undefined;
    for (const branch of draft.all()) {
      const [before, after] = [draft.snapshot.heads.get(branch), draft.head(branch)];
      if (before === undefined || before === after || !(rebased.has(before) || rebased.has(after))) continue;
      if (receipt.refs.some(({ ref }) => ref === HEADS + branch)) continue;
      const stored = draft.snapshot.records.get(branch)?.parsed;
      const upstream = (stored && 'base' in stored && stored.base) || draft.parentOf(branch);
      await this.hooks.ask({ name: 'pre-rebase', args: [upstream, branch] }, `to rebase ${branch}`, skipHint);
    }
  }

  noteCommits(rewrites: Rewrite[], hasCommitted: boolean): void {
    this.rewrites = this.rewrites.concat(rewrites);
    this.hasCommitted ||= hasCommitted;
  }

  /** Call it once `change` is applied. */
  noteStep({ refs, worktrees, checkouts }: Change, renamed: Receipt['renamed']): void {
    const tips = new Map(refs.map(({ ref, after }) => [ref, after]));
    for (const { path, branch, oid } of worktrees) {
      if (oid === null) continue;
      const destination = checkouts?.get(path) ?? { branch, oid };
      const tip = destination.branch === null ? undefined : tips.get(HEADS + destination.branch);
      const to = { branch: destination.branch, oid: tip ?? destination.oid };
      const from = { branch: renamed && branch === renamed[0] ? renamed[1] : branch, oid };
      if (from.branch === to.branch && from.oid === to.oid) continue;
      const earlier = this.journeys.get(path);
      const hasNewTip = Boolean(tip) || (from.branch === to.branch && earlier?.hasNewTip === true);
      this.journeys.set(path, { from: earlier?.from ?? from, to, hasNewTip });
    }
  }

  /** For a move of this worktree's HEAD that was made outside `noteStep`'s sight. */
  noteSwitch(from: Head, to: Head): void {
    if (this.repo.root !== null) this.journeys.set(this.repo.root, { from, to, hasNewTip: false });
  }

  /** Does what is due for the steps so far. The lock must not be held. The work is done, so a failure only warns. */
  async settle({ isPaused }: { isPaused: boolean }): Promise<void> {
    const { repo, hooks, journeys, hasCommitted } = this;
    const rewrites = endToEnd(this.rewrites);
    [this.rewrites, this.journeys, this.hasCommitted] = [[], new Map<string, Journey>(), false];
    // A rebase is open here, which has run its own hooks and needs its own ORIG_HEAD.
    if (isPaused && repo.root !== null) journeys.delete(repo.root);
    try {
      if (hasCommitted) await hooks.notify({ name: 'post-commit', env: { GIT_EDITOR: ':' } });
      for (const [path, journey] of journeys)
        if (!repo.host.signal?.aborted) await this.arrive(path, journey);
      const here = journeys.get(repo.root ?? '');
      if (here && rewrites.length > 0 && (await hooks.mayHave('post-rewrite')))
        await this.setOrigHead(repo.root ?? '', here);
      await this.announce(
        'amend',
        rewrites.filter(([before]) => this.amended.has(before)),
      );
      await this.announce(
        'rebase',
        rewrites.filter(([before]) => !this.amended.has(before)),
      );
    } catch (error) {
      repo.host.reporter.warn(`Git's hooks and notes may have missed this change: ${messageOf(error)}`);
    }
  }

  private async arrive(path: string, journey: Journey): Promise<void> {
    const { repo, hooks } = this;
    const { from, to, hasNewTip } = journey;
    if (from.oid !== to.oid && existsSync(join(path, '.gitmodules')) && (await this.recurses())) {
      const { moveSubmodules } = await import('../../git/submodules.js');
      await moveSubmodules(gitIn(repo, { path }), from.oid, to.oid);
    }
    if (from.branch !== to.branch || (to.branch === null && from.oid !== to.oid))
      await hooks.notify({ name: 'post-checkout', args: [from.oid, to.oid, '1'], path });
    if (this.isMerge && hasNewTip && from.oid !== to.oid && (await hooks.mayHave('post-merge', path))) {
      await this.setOrigHead(path, journey);
      await hooks.notify({ name: 'post-merge', args: ['0'], path });
    }
  }

  private async recurses(): Promise<boolean> {
    const { setup } = this.hooks;
    return (await setup.mentions('submodule.recurse')) && (await setup.config()).isOn('submodule.recurse');
  }

  /** Hooks compare it with HEAD to see which files have changed. */
  private setOrigHead(path: string, { from }: Journey): Promise<void> {
    return updateRefs(gitIn(this.repo, { path }), [[{ ref: 'ORIG_HEAD', after: from.oid }]], 'st');
  }

  private async announce(command: 'amend' | 'rebase', rewrites: Rewrite[]): Promise<void> {
    if (rewrites.length === 0) return;
    const { git } = this.repo;
    const input = rewrites.map((pair) => `${pair.join(' ')}\n`).join('');
    if (git.env.GIT_NOTES_REWRITE_REF || (await this.hooks.setup.mentions('notes.rewriteref'))) {
      await copyNotes(git, command, input);
    }
    await this.hooks.notifyWithInput('post-rewrite', [command], input);
  }
}

/** A commit that was rewritten twice is named once, with what it finally became. */
function endToEnd(rewrites: Rewrite[]): Rewrite[] {
  const finals = new Map<string, string>();
  const passing = new Set<string>();
  const pairs: Rewrite[] = [];
  for (const [before, after] of rewrites.toReversed()) {
    if (finals.has(after)) passing.add(after);
    const final = finals.get(after) ?? after;
    finals.set(before, final);
    pairs.push([before, final]);
  }
  return pairs.reverse().filter(([before, after]) => before !== after && !passing.has(before));
}
