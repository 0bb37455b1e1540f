import { detectCi } from '../ci/registry.js';
import { writeReport } from '../ci/summary.js';
import { StitchError } from '../core/errors.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { completeCheckout } from '../workflows/pull-stack/checkout.js';
import { nameOf, outlineOf } from '../workflows/pull-stack/outline.js';
import { findNamed } from '../workflows/pull-stack/named.js';
import { readWholeStack } from '../workflows/pull-stack/whole-stack.js';
import { requireForge } from '../workflows/remote/connection.js';

/** Only open PRs count. */
export interface StackPosition {
  number: number;
  url: string;
  trunk: string;
  /** The bottom PR is 1. */
  position: number;
  /** This PR, those beneath it and all that stand on it. */
  size: number;
  isBottom: boolean;
  isTop: boolean;
}

/** Where a PR stands in its stack, going by the forge alone. In a job it also sets the step's outputs. */
export async function readPosition(given: Project, target: string | undefined): Promise<StackPosition> {
  const forge = await requireForge(given);
  const project = await completeCheckout(given, forge);
  const named = await findNamed(forge, await Stacks.read(project), target, 'st position');
  const stack = await readWholeStack(project, forge, named);
  const { number, url, state } = stack.target;
  if (state !== 'open')
    throw new StitchError(
      'invalid',
      `${forge.kind.label(number)} is ${state}, so it has no place in a stack.`,
    );
  const outline = outlineOf(stack);
  const position = outline.ancestorsOf(nameOf(stack.target)).length + 1;
  const size = position + outline.descendantsOf(nameOf(stack.target)).length;
  const [isBottom, isTop] = [position === 1, position === size];

  const ci = detectCi(project.host.env);
  if (ci) {
    writeReport(ci, project.host, {
      outputs: { position: `${position}`, size: `${size}`, 'is-bottom': `${isBottom}`, 'is-top': `${isTop}` },
      summary: `${forge.kind.label(number)} is ${position} of ${size} in its stack.`,
    });
  }
  return { number, url, trunk: stack.trunk, position, size, isBottom, isTop };
}
