// What a person does when a command refuses.
import type { Team } from './team.js';

/** Nobody overwrites a colleague or changes the team's settings, and a name that is left open is not made up. */
const NOT_TYPED = /--force|--help|<|^st (config|create)|^git (push|reset)/;
const MOST_TRIES = 5;

/** The commands of each hint that can be followed. */
function adviceIn(output: string) {
  return [...output.matchAll(/^\s*hint: (.*)/gm)]
    .map(([, hint]) => [...hint.split(', or ')[0].matchAll(/`((?:st|git) [^`]+)`/g)].map(([, line]) => line))
    .filter((lines) => lines.length > 0 && !lines.some((line) => NOT_TYPED.test(line)));
}

/** Runs a command, follows one of its hints and tries again. Returns whether it succeeded in the end. */
export async function insist(team: Team, person: string, words: string[], depth = 0): Promise<boolean> {
  const refusals = new Set<string>();
  for (;;) {
    const { code, output } = await team.st(person, ...words);
    if (code === 0) return true;
    const advice = adviceIn(output);
    if (advice.length === 0 || refusals.has(output) || refusals.size === MOST_TRIES || depth > 2)
      return false;
    refusals.add(output);
    team.tally.add('hints followed');
    for (const line of advice[team.dice.below(advice.length)]) {
      const [program, ...rest] = line.replaceAll("'", '').split(' ');
      if (program === 'git') team.gitToTheEnd(person, rest);
      else await insist(team, person, rest, depth + 1);
    }
  }
}
