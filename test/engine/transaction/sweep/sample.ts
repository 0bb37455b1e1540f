import { createHash } from 'node:crypto';
import type { Story } from './story.js';

const { SWEEP_SEED = '1', SWEEP_POINTS = '2', SWEEP_WORKTREE, SWEEP_AT } = process.env;
if (!/^(all|[1-9]\d*)$/.test(SWEEP_POINTS)) throw new Error('SWEEP_POINTS is a number, or "all"');
if (!/^(main|linked)$/.test(SWEEP_WORKTREE ?? 'main'))
  throw new Error('SWEEP_WORKTREE is "main" or "linked"');

export const isWhole = SWEEP_POINTS === 'all' && !SWEEP_AT;

export interface Case {
  name: string;
  story: Story;
  worktree: string;
}

const rank = (...key: unknown[]) =>
  createHash('sha256')
    .update(JSON.stringify([SWEEP_SEED, ...key]))
    .digest()
    .readUInt32BE();

/** Each story in both kinds of worktree, or for a sample in one of them. */
export function casesOf(sweep: string, stories: Story[]): Case[] {
  return stories.flatMap((story) => {
    const both = ['main', 'linked'];
    const chosen = SWEEP_WORKTREE ? [SWEEP_WORKTREE] : isWhole ? both : [both[rank(sweep, story.name) % 2]];
    return chosen.map((worktree) => ({
      name: `${story.name}, in the ${worktree} worktree`,
      story,
      worktree,
    }));
  });
}

/** Which of the points to try, counted from 1. A sample takes those that are `dull` last. */
export function choosePoints(key: string, points: { dull: boolean }[]) {
  if (SWEEP_AT) return SWEEP_AT.split(',').map(Number);
  return points
    .map(({ dull }, index) => ({ nth: index + 1, order: rank(key, index) + (dull ? 2 ** 32 : 0) }))
    .sort((one, other) => one.order - other.order)
    .slice(0, isWhole ? undefined : Number(SWEEP_POINTS))
    .map(({ nth }) => nth)
    .sort((one, other) => one - other);
}

export function howToRepeat({ name, worktree }: Case, file: string, nth: number) {
  const formats = ['TEST_REF_FORMAT', 'TEST_OBJECT_FORMAT'].flatMap((variable) =>
    process.env[variable] ? `${variable}=${process.env[variable]}` : [],
  );
  const variables = [...formats, `SWEEP_WORKTREE=${worktree}`, `SWEEP_AT=${nth}`];
  return `${variables.join(' ')} npm run test:long -- ${file} -t '${name}'`;
}
