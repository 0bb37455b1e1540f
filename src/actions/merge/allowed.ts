import { StitchError } from '../../core/errors.js';
import type { MergeRun } from './run.js';

/** Refuses, before anything changes, a method or a strategy that this repository cannot take. */
export async function requireAllowed(run: MergeRun): Promise<void> {
  const { forge, rules, native, input, result, operation } = run;
  const { method, strategy, trunk } = result;
  if (strategy === 'fast-forward') {
    const obstacle =
      (input.method &&
        input.method !== 'squash' &&
        `it makes squash commits, so it does not go with --method ${input.method}`) ||
      (operation.project.settings.restack.strategy === 'merge' &&
        'it puts squash commits in place of the branches, and restack.strategy merge never force-pushes') ||
      (!forge.kind.marksMergedOnPush &&
        `${forge.kind.name} does not show a pushed ${forge.kind.noun} as merged`) ||
      (rules.hasQueue && `${trunk} has a merge queue`) ||
      (native.size > 0 && `the PRs are in one of ${forge.kind.name}'s own stacks`);
    if (!obstacle) return;
    throw new StitchError('invalid', `Cannot use the fast-forward strategy: ${obstacle}.`, {
      hints: ['use `--strategy together` or `--strategy cascade`'],
    });
  }
  // A queue has its own method.
  if (rules.hasQueue) return;
  const { mergeMethods, fullName } = await forge.repository();
  const allowed =
    mergeMethods?.filter((each) => rules.mergeMethods?.includes(each) ?? true) ?? rules.mergeMethods;
  if (allowed === null || allowed.includes(method)) return;
  throw new StitchError('invalid', `${fullName} does not allow the ${method} method.`, {
    hints: allowed.map((each) => `pass \`--method ${each}\``),
  });
}
