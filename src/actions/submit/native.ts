import { listOf } from '../../core/text.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { isForgeError } from '../../forge/errors.js';
import type { Forge, NativeStack, PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { performUpkeep } from '../../workflows/effects/perform.js';
import { registerNativeStack } from '../../workflows/remote/native-stacks.js';
import type { Survey } from './survey.js';

export interface SubmittedNativeStack extends NativeStack {
  action: 'created' | 'extended' | 'unchanged';
}

/** Registers the stacks that `branches` are in. The PRs work without that, so what prevents it is only a warning. */
export async function registerStacks(
  operation: Operation,
  forge: Forge,
  stacks: Stacks,
  branches: string[],
  { open, fork }: Survey,
): Promise<SubmittedNativeStack[]> {
  const { name, noun } = forge.kind;
  const registered: SubmittedNativeStack[] = [];
  for (const bottom of new Set(branches.map((branch) => stacks.bottomOf(branch)))) {
    const line = [bottom, ...stacks.descendantsOf(bottom)].flatMap((branch) => open.get(branch) ?? []);
    const result = fork
      ? `${name} does not stack ${noun}s from a fork`
      : await performUpkeep(operation, () => register(forge, line));
    if (result === undefined) continue;
    if (typeof result !== 'string') registered.push(result);
    else stacks.project.host.reporter.warn(`No ${name} stack was registered for ${bottom}: ${result}.`);
  }
  return registered;
}

/** `line` has parents before children. Returns why not, if it cannot be done. */
async function register(forge: Forge, line: PullRequest[]): Promise<SubmittedNativeStack | string> {
  if (line.length < 2) return 'that takes at least two open pull requests';
  for (const [index, { base, number }] of line.entries()) {
    const beneath = line[index - 1];
    if (!beneath || base === beneath.head) continue;
    const siblings = line.filter((other) => other.base === base).map(prLabel);
    return siblings.length > 1
      ? `${forge.kind.name}'s stacks are linear, and this one forks at ${base} (${listOf(siblings)})`
      : `${forge.kind.label(number)} targets ${base}, and not the pull request beneath it`;
  }
  try {
    const result = await registerNativeStack(
      forge,
      line.map(({ number }) => number),
    );
    if (result.action === 'unsupported') return 'this server or repository does not have them';
    if (result.action === 'taken')
      return `stack ${result.stack.number} holds some of its pull requests, along with others`;
    return { ...result.stack, action: result.action };
  } catch (error) {
    if (isForgeError(error, 'invalid', 'in_native_stack')) return error.message.replace(/\.$/, '');
    throw error;
  }
}
