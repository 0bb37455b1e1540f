import type { World } from './world.js';

/** One kind of step: how often it is taken, when it makes sense, and what it does. */
export interface Step {
  weight: number;
  when?: (world: World) => unknown;
  take: (world: World) => unknown;
}

export type Steps = Record<string, Step>;

export const onBranch = ({ current }: World) => current !== undefined && current !== 'main';
export const hasBranches = ({ branches }: World) => branches.length > 0;
export const hasRemoteBranches = ({ remoteBranches }: World) => remoteBranches.length > 0;
export const hasGitHub = ({ github }: World) => github !== null;
