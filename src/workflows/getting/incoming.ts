import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import type { Project } from '../../engine/project.js';
import type { PullRequest } from '../../forge/forge.js';
import type { Upstream } from '../../git/branch-config.js';
import { branchNameProblem } from '../../git/branch-name.js';

/** A branch as the remote has it. */
export interface Incoming {
  /** The name that it has, or is to have, in this clone. */
  branch: string;
  /** Where it was fetched from. Null for a branch of somebody else's fork. */
  upstream: Upstream | null;
  head: string;
  /** Null when only its commits can tell. */
  parent: string | null;
  base: string | null;
  pullRequest: PullRequest | null;
  /** It lives in somebody else's fork, where this clone cannot push. */
  isForeign: boolean;
}

export interface IncomingStacks {
  /** Parents first. */
  branches: Incoming[];
  /** The tips of branches other than trunk that these stand on, and that are in no stack, such as `release`. */
  foundations: Map<string, string>;
}

/** Whoever opens a PR chooses its branch names. */
export function requireUsableName({ settings }: Project, name: string): void {
  const hidesTrackingRef = [`${settings.remote}/`, 'remotes/', 'heads/', 'tags/'].some((start) =>
    name.startsWith(start),
  );
  const problem =
    branchNameProblem(name) ?? (hidesTrackingRef ? 'git would confuse it with another ref' : null);
  if (problem === null) return;
  throw new StitchError('invalid', `Cannot get the branch ${shellWord(name)}: ${problem}.`, {
    hints: ['check the name; if it is right, ask its author to rename the branch'],
  });
}
