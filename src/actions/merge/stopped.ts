import { CI_ENVIRONMENTS } from '../../ci/registry.js';
import { StitchError } from '../../core/errors.js';
import { listOf, plural, shellWord } from '../../core/text.js';
import type { Blocked } from './land-one.js';
import { judge } from './readiness.js';
import type { Merged } from '../../workflows/landing/result.js';
import type { MergeRun } from './run.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';
import { readStatuses } from './status.js';

/** What each PR that has yet to land waits for, as it stands. */
export async function listWaiting(
  run: MergeRun,
  { path, branches }: RemoteStack,
): Promise<Merged['waiting']> {
  const open = path.filter(({ state }) => state === 'open');
  const { rules, expectsChecks } = run;
  return (await readStatuses(run, open)).flatMap((now) => {
    const blockers = judge(now, {
      head: branches.headOf(now),
      isSettling: false,
      formerChecks: [],
      rules,
      expectsChecks,
      bypasses: run.input.admin,
    });
    // The forge is still catching up with the restack of those above.
    const reasons = blockers
      .filter(({ waitsOn }) => waitsOn !== 'forge' || now.number === open[0]?.number)
      .map(({ reason }) => reason);
    return reasons.length > 0 ? [{ branch: now.head, number: now.number, reasons }] : [];
  });
}

/** Also fills in `waiting` in the run's result. */
export async function notReadyError(
  { pullRequest, blockers, timedOut }: Blocked,
  run: MergeRun,
  stack: RemoteStack,
): Promise<StitchError> {
  const {
    input,
    result,
    forge: { kind },
  } = run;
  const { number, head: branch, url } = pullRequest;
  const reasons = blockers.map(({ reason }) => reason);
  const others = (await listWaiting(run, stack)).filter((entry) => entry.number !== number);
  result.waiting = [{ branch, number, reasons }, ...others];
  const state = timedOut
    ? `was still not ready after ${plural(input.timeoutMinutes, 'minute')}`
    : 'is not ready';
  const lines = [
    `${kind.label(number)} (${branch}) ${state}: ${reasons.join('; ')}.`,
    ...others.map((entry) => `${kind.label(entry.number)} (${entry.branch}): ${entry.reasons.join('; ')}.`),
  ];
  const waitingHelps = blockers.every(({ waitsOn }) => waitsOn !== 'never');
  const isStalled = timedOut && blockers.some(({ isUnstarted }) => isUnstarted);
  const causes = isStalled
    ? CI_ENVIRONMENTS.flatMap((ci) => (ci.forge === kind.id ? ci.stallCauses : []))
    : [];
  const bypass = blockers.some(({ isUnnamedRule }) => isUnnamedRule)
    ? [`or, if this token is meant to bypass that rule, run \`${resumeCommand(run)} --admin\``]
    : [];
  return new StitchError('not_ready', lines.join('\n'), {
    hints: [
      ...causes,
      waitingHelps ? `wait for it with \`${resumeCommand(run, 'ready')}\`` : `see ${url}`,
      ...bypass,
    ],
    details: { timedOut },
  });
}

/** Adds to any failure what had happened before it. */
export function describeProgress(error: StitchError, run: MergeRun): void {
  const { result, operation } = run;
  const numbers = result.merged.flatMap(({ number }) =>
    number === null ? [] : run.forge.kind.label(number),
  );
  if (numbers.length === 0) error.outcome ??= 'Nothing was merged.';
  else {
    const progress = `Merged so far: ${listOf(numbers, 20)}. \`${resumeCommand(run)}\` goes on from here.`;
    error.outcome = [error.outcome, progress].filter(Boolean).join(' ');
  }
  error.details = { ...result, operation: operation.id, ...error.details };
}

/** It names the top PR, since the branch that the command started from may have landed and gone. */
function resumeCommand({ top, input }: MergeRun, waits = input.waits): string {
  const words = [
    top?.number,
    waits === 'ready' && '--when-ready',
    input.method && `--method ${input.method}`,
    input.strategy && `--strategy ${input.strategy}`,
    input.remote && '--remote',
    input.admin && '--admin',
    ...(input.ignoredChecks ?? []).map((name) => `--ignore-check ${shellWord(name)}`),
    input.ignoreBlockers && '--ignore-blockers',
    input.noDelete && '--no-delete',
    input.noSync && '--no-sync',
  ];
  return ['st merge', ...words.filter(Boolean)].join(' ');
}
