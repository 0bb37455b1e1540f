import { builds } from './builds.js';

export interface Contender {
  /** Not timed. */
  before?(): unknown;
  run(): unknown;
  /** Not timed. Is given what `run` returned, and throws if the work was not done. */
  check?(output: string): unknown;
  /** For a slow contender: it runs in only so many of the rounds, evenly spread. */
  atMost?: number;
}

/**
 * Median milliseconds for each contender. They take turns, so that a slow spell hits all alike.
 * With `--against`, the other build takes a turn after each of `st`'s, and is reported under `label`.
 */
export async function race<Name extends string>(
  rounds: number,
  contenders: Record<Name, Contender | undefined>,
  label = '',
) {
  const entrants = Object.entries<Contender>(contenders)
    .filter(([, contender]) => contender)
    .map(([name, contender]) => ({ name, contender, isCompared: false, times: [], otherTimes: [] }));
  const otherTurn = (contender: Contender) => builds.usingOther(() => takeTurn(contender));
  // The first round warms the disk cache, and is not counted.
  for (const entrant of entrants) {
    const { starts } = builds;
    await takeTurn(entrant.contender);
    entrant.isCompared = builds.other !== undefined && builds.starts > starts;
    if (entrant.isCompared) await otherTurn(entrant.contender);
  }
  for (let round = 0; round < rounds; round++) {
    for (const { contender, isCompared, times, otherTimes } of entrants) {
      const due = ((round + 1) * (contender.atMost ?? rounds)) / rounds;
      if (times.length >= due) continue;
      times.push(await takeTurn(contender));
      if (isCompared) otherTimes.push(await otherTurn(contender));
    }
  }
  for (const { name, isCompared, times, otherTimes } of entrants)
    if (isCompared) builds.record(`${label} ${name}`.trim(), median(times), median(otherTimes));
  return Object.fromEntries(entrants.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

export async function takeTurn(contender: Contender) {
  await contender.before?.();
  const start = performance.now();
  const output = await contender.run();
  const time = performance.now() - start;
  await contender.check?.(output as string);
  return time;
}

function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}
