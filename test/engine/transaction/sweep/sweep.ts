import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import type { Clone, Run } from '../../../support/clone.js';
import { scratchFolder } from '../../../support/scene.js';
import { casesOf, choosePoints, howToRepeat, type Case } from './sample.js';
import { housekeeping, stateOf, worktreesOf } from './state.js';
import type { Story } from './story.js';

/** One kind of fault, and the points of a command at which it can strike. */
export interface Fault {
  /** Runs the command unharmed. */
  survey(repo: Clone): Promise<{ run: Run; points: { dull: boolean }[] }>;
  /** Null when the command ended before its nth point. */
  strike(repo: Clone, nth: number): Promise<{ where: string; run: Run } | null>;
}

/** A whole sweep is dozens of runs, so a busy machine slows it as much as dozens of tests. */
const PATIENCE = { timeout: 1_800_000 };

/** Declares a test for each story. `sample.ts` chooses the worktrees and the points. */
export function sweepEach(
  kind: string,
  stories: Story[],
  faultFor: (story: Story) => Fault,
  skipped?: string,
) {
  for (const chosen of casesOf(kind, stories)) {
    test(chosen.name, PATIENCE, async ({ annotate, skip, task }) => {
      skip(skipped !== undefined, skipped);
      await annotate(await sweep(kind, chosen, faultFor(chosen.story), relative('.', task.file.filepath)));
    });
  }
}

async function build({ story, worktree }: Case) {
  let repo = await story.build();
  if (worktree === 'linked') {
    const branch = repo.current();
    repo.git('switch', '--quiet', '--detach');
    repo = repo.worktree(branch);
  }
  await story.prepare?.(repo);
  return repo;
}

/** Gives the story's start again and again: from a copy, unless a GitHub remembers what happened since. */
function restarter(chosen: Case, repo: Clone) {
  if (repo.github) return () => build(chosen);
  const { root } = repo.world;
  const pristine = join(scratchFolder(), 'pristine');
  const worktrees = worktreesOf(repo);
  execFileSync('cp', ['-Rp', root, pristine]);
  return async () => {
    rmSync(root, { recursive: true });
    execFileSync('cp', ['-Rp', pristine, root]);
    for (const { worktree } of worktrees) worktree.git('update-index', '-q', '--unmerged', '--refresh');
    return repo;
  };
}

async function sweep(kind: string, chosen: Case, fault: Fault, file: string) {
  const { story } = chosen;
  const look = (repo: Clone) => ({ ...stateOf(repo), observed: story.observe?.(repo) });
  const first = await build(chosen);
  const restart = restarter(chosen, first);
  const code = story.goOn ? 3 : 0;

  const before = look(first);
  const { run, points } = await fault.survey(first);
  expect(run.code, run.stderr).toBe(code);
  const after = look(first);
  expect(after).not.toEqual(before);
  expect(points).not.toEqual([]);
  await story.goOn?.(first);
  const end = story.goOn ? look(first) : after;

  async function runAgain(repo: Clone) {
    const again = await repo.run(...story.command);
    expect(again.code, `Run again, it said:\n${again.stderr}`).toBe(code);
    expect(look(repo), 'after it was run again').toEqual(after);
  }

  async function takeBack(repo: Clone, command: string) {
    await repo.st(...command.split(' '));
    expect(look(repo), `after st ${command}`).toEqual(before);
    await runAgain(repo);
  }

  const followedUp = new Set<string>();
  async function check(repo: Clone, run: Run) {
    expect(run.stderr).not.toMatch(/^\s+at .*:\d+/m);
    const next = await repo.st('ls');
    const { leftovers, receipts } = housekeeping(repo);
    expect(leftovers).toEqual([]);
    repo.git('fsck', '--connectivity-only');
    const state = look(repo);
    if (run.code === code && !story.resumes) expect(state, 'though it succeeded').toEqual(after);
    if (run.stderr.includes('Nothing was changed.') || next.stderr.includes('rolled back'))
      expect(state, 'though nothing was said to have changed').toEqual(before);

    // Most faults leave one of a few repositories, and what follows need be tried only once for each.
    const key = JSON.stringify([state, receipts]);
    if (followedUp.has(key)) return;
    if (isDeepStrictEqual(state, after)) {
      if (story.reverse) await takeBack(repo, story.reverse);
    } else if (isDeepStrictEqual(state, before) || story.resumes) {
      await runAgain(repo);
    } else {
      const moved = Object.keys({ ...before.refs, ...state.refs })
        .filter((ref) => ref.startsWith('refs/heads/') && state.refs[ref] !== before.refs[ref])
        .map((ref) => ref.slice('refs/heads/'.length));
      if (!isDeepStrictEqual(moved, story.firstStep))
        expect(state).toEqual(isDeepStrictEqual(state.refs, before.refs) ? before : after);
      expect(run.stderr + next.stderr).toContain('`st undo` reverses it');
      await takeBack(repo, story.reverse?.startsWith('undo') ? story.reverse : 'undo');
    }
    if (story.goOn) {
      await story.goOn(repo);
      expect(look(repo)).toEqual(end);
    }
    followedUp.add(key);
  }

  const tried: number[] = [];
  const failures: Error[] = [];
  for (const nth of choosePoints(kind + chosen.name, points)) {
    const repo = await restart();
    let place = `At point ${nth}`;
    try {
      const result = await fault.strike(repo, nth);
      if (!result) continue;
      place += ` (${result.where}), st said:\n${result.run.stderr}`;
      await check(repo, result.run);
    } catch (error) {
      error.message = `${place}\nRepeat it with: ${howToRepeat(chosen, file, nth)}\n${error.message}`;
      failures.push(error);
    }
    tried.push(nth);
  }
  if (failures.length > 0) throw new AggregateError(failures);
  expect(tried).not.toEqual([]);
  return `${tried.length} of ${points.length} points: ${tried.join(' ')}`;
}
