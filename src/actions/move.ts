import { AmbiguousError, StitchError } from '../core/errors.js';
import { listOf, shellWord } from '../core/text.js';
import { requireInStack, requireTracked } from '../engine/graph/checks.js';
import type { Draft } from '../engine/graph/draft.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { reparent, reshape, type Reshaped, type ReshapeOptions } from '../workflows/reshape/reshape.js';

export interface MoveInput extends ReshapeOptions {
  branch?: string;
  /** Left out, it fails with `ambiguous`, listing where the branch could go. Null is trunk. */
  onto?: string | null;
  /** Its children stay behind, on its old parent. */
  only?: boolean;
}

/** Puts a branch's own commits on another parent. */
export function moveBranch(project: Project, input: MoveInput, command = 'move'): Promise<Reshaped> {
  return reshape(project, command, input, async (draft, operation) => {
    const branch = requireTracked(draft, input.branch, command);
    operation.receipt.command += ` ${shellWord(branch)}`;
    const carried = [branch, ...(input.only ? [] : draft.descendantsOf(branch))];
    if (input.onto === undefined) throw whereTo(draft, carried);
    const onto = requireInStack(draft, input.onto ?? draft.trunkOf(branch).name);
    if (carried.includes(onto)) {
      throw new StitchError(
        'invalid',
        `${branch} cannot stand on ${onto === branch ? 'itself' : `${onto}, which stands on it`}.`,
        {
          hints: ['change their order with `st reorder`, or leave its children behind with `--only`'],
        },
      );
    }
    const left = input.only ? draft.childrenOf(branch) : [];
    await reparent(
      draft,
      new Map([...left.map((child) => [child, draft.parentOf(branch)] as const), [branch, onto]]),
    );
    return [...left, branch];
  });
}

function whereTo(draft: Draft, carried: string[]): StitchError {
  const choices = [...draft.trunks.map(({ name }) => name), ...draft.all()].filter(
    (name) => !carried.includes(name),
  );
  return new AmbiguousError(`${carried[0]} could go onto any of: ${listOf(choices, 20)}.`, choices, {
    hints: ['st move --onto <branch>'],
  });
}

/** `order` is a run of branches that stand on each other, in the order that they are to have, bottom first. */
export function reorderBranches(
  project: Project,
  input: { order: string[] } & ReshapeOptions,
): Promise<Reshaped> {
  return reshape(project, 'reorder', input, async (draft) => {
    const order = input.order.map((name) => requireTracked(draft, name, 'reorder'));
    const now = draft.ordered(order);
    const isRun = now.every((name, index) => index === 0 || draft.parentOf(name) === now[index - 1]);
    const [bottom, top] = [now[0], now.at(-1)];
    if (!bottom || !top || now.length < 2 || now.length !== order.length || !isRun) {
      throw new StitchError(
        'invalid',
        'Name two or more branches that stand on each other, each once and with none left out between them.',
        {
          hints: ['list them bottom first, as in `st reorder ui api`; `st ls` shows the stack'],
        },
      );
    }
    const parents = new Map(order.map((name, index) => [name, order[index - 1] ?? draft.parentOf(bottom)]));
    for (const child of draft.childrenOf(top)) parents.set(child, order.at(-1) as string);
    await reparent(
      draft,
      new Map([...parents].filter(([name, parent]) => order.includes(name) || parent !== top)),
    );
    return order.slice(0, 1);
  });
}

/** What `reorder` works on when nothing is named: the current branch, all beneath it, and those above up to a fork. */
export async function currentRun(project: Project): Promise<string[]> {
  const stacks = await Stacks.read(project);
  const branch = requireTracked(stacks, undefined, 'reorder');
  const run = [...stacks.ancestorsOf(branch), branch];
  for (
    let above = stacks.childrenOf(branch);
    above.length === 1;
    above = stacks.childrenOf(above[0] as string)
  )
    run.push(...above);
  return run;
}
