import { BranchPatterns } from '../../core/branch-pattern.js';
import { StitchError } from '../../core/errors.js';
import { nearest, shellWord } from '../../core/text.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { namesNest } from '../../git/refs.js';
import { PAUSED_ADVICE, readPaused } from '../restack/paused.js';
import { addTrunkHint, denyTrunkHint, hasLongLivedName } from './further-trunks.js';
import { holdOn, type MetadataProblem } from './metadata.js';
import type { Stacks } from './stacks.js';

/** The branch that was named, or else the current one. It exists, but may be trunk or untracked. */
export function requireBranch(stacks: Stacks, name?: string): string {
  if (name === undefined) {
    if (stacks.current !== null) return stacks.current;
    const paused = readPaused(stacks.project.repo.gitDir);
    if (paused) {
      throw new StitchError(
        'paused',
        `HEAD is on no branch while \`st ${paused.command}\` is paused at ${paused.branch}.`,
        {
          hints: ['name a branch, or see the conflict with `git diff`', ...PAUSED_ADVICE.hints],
        },
      );
    }
    throw new StitchError('not_tracked', 'HEAD is not on a branch.', {
      hints: ['switch to one with `st checkout <branch>`'],
    });
  }
  if (stacks.exists(name) || stacks.isTrunk(name)) return name;
  const similar = nearest(name, stacks.branchNames());
  throw new StitchError('not_tracked', `There is no branch named ${shellWord(name)}.`, {
    hints: [similar ? `did you mean ${similar}?` : 'list the stacks with `st ls`'],
  });
}

/** As `requireBranch`, and it is trunk or tracked. */
export function requireInStack(stacks: Stacks, name?: string): string {
  const branch = requireBranch(stacks, name);
  if (stacks.isTrunk(branch) || stacks.isTracked(branch)) return branch;
  const problem = stacks.problems().get(branch);
  if (problem) throw unreadableMetadata(branch, problem);
  throw new StitchError('not_tracked', `${branch} is not tracked.`, {
    hints: [adoptionHint(stacks, branch)],
    details: { branch },
  });
}

/** How to bring in a branch that is not tracked. Tracking a long-lived one would have it rebased. */
export function adoptionHint({ project }: Stacks, branch: string): string {
  return hasLongLivedName(project, branch)
    ? addTrunkHint(branch)
    : `track it with \`st track ${shellWord(branch)}\``;
}

/** As `requireBranch`, and it is tracked. `verb` finishes "cannot ... trunk". */
export function requireTracked(stacks: Stacks, name: string | undefined, verb: string): string {
  const branch = requireInStack(stacks, name);
  if (!stacks.isTrunk(branch)) return branch;
  throw new StitchError('not_tracked', `Cannot ${verb} ${branch}: it is trunk.`, {
    hints: [
      'switch to a branch with `st checkout <branch>`, or start one with `st create`',
      ...(branch === stacks.defaultTrunk.name ? [] : [denyTrunkHint(branch)]),
    ],
    details: { branch },
  });
}

export function requireNotFrozen(stacks: Stacks, branch: string): void {
  const hold = holdOn(stacks.meta(branch));
  if (!hold) return;
  const release = hold === 'locked' ? 'unlock' : 'unfreeze';
  throw new StitchError('refused', `${branch} is ${hold}, so Stitch does not rewrite it.`, {
    outcome: 'Nothing was changed.',
    hints: [
      `put your change on a new branch with \`st create\`, or run \`st ${release} ${shellWord(branch)}\``,
    ],
    details: { branch },
  });
}

/** Throws unless git can create a branch of this name here. */
export function requireFreeName(stacks: Stacks, name: string): void {
  const invalid = (reason: string): StitchError =>
    new StitchError('invalid', `Cannot name a branch ${shellWord(name)}: ${reason}.`, {
      hints: ['choose another name'],
    });
  const problem = branchNameProblem(name);
  if (problem) throw invalid(problem);
  if (stacks.exists(name) || stacks.isTrunk(name)) throw invalid('it already exists');
  if (new BranchPatterns(stacks.project.settings.trunks).matches(name))
    throw invalid('the setting trunks would make it a trunk');
  const nested = stacks.branchNames().find((other) => namesNest(name, other));
  if (nested) throw invalid(`git cannot keep it beside ${nested}`);

  const lookalike = stacks.branchNames().find((other) => clashesInCase(name, other));
  if (lookalike) {
    stacks.project.host.reporter.warn(
      `${name} and ${lookalike} differ in letter case, which git confuses on macOS and Windows.`,
    );
  }
}

function clashesInCase(first: string, second: string): boolean {
  const others = second.split('/');
  const parts = first.split('/');
  const index = parts.findIndex((part, at) => part !== others[at]);
  return parts[index]?.toLowerCase() === others[index]?.toLowerCase();
}

export function unreadableMetadata(branch: string, problem: MetadataProblem): StitchError {
  const repair = `run \`st fix\`, or rewrite it with \`st track ${shellWord(branch)} --parent <branch>\``;
  return new StitchError('corrupt', `The metadata of ${branch} cannot be used: ${problem.reason}.`, {
    hints: [problem.isNewerFormat ? 'upgrade Stitch' : repair],
    details: { branch },
  });
}

/** Names the branches that are in no stack because their metadata cannot be used. */
export function warnOfUnreadable(stacks: Stacks): void {
  const { reporter } = stacks.project.host;
  for (const [branch, problem] of stacks.problems()) {
    const error = unreadableMetadata(branch, problem);
    if (stacks.exists(branch)) reporter.warn(`${error.message} To go on, ${error.hints.join()}.`);
  }
}

/** Says what is wrong with the stored stacks, and how to repair it. */
export function warnOfDamage(stacks: Stacks): void {
  const { reporter } = stacks.project.host;
  warnOfUnreadable(stacks);
  for (const branch of stacks.all()) {
    const { parent } = stacks.meta(branch);
    if (parent === '' || parent === stacks.parentOf(branch)) continue;
    reporter.warn(
      `${branch}'s parent ${parent} no longer exists. \`st restack\` moves it onto ${stacks.parentOf(branch)}.`,
    );
  }
}
