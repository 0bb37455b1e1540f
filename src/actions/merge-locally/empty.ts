import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { judgeByAncestry } from '../../workflows/sync/landings/by-ancestry.js';
import { Survey } from '../../workflows/sync/landings/survey.js';

/** Landing a branch that never had a commit would close its ticket with no work done. */
export async function requireCommits(draft: Draft, path: string[]): Promise<void> {
  const positions = await Positions.load(draft, path);
  const bare = path.filter((branch) => !draft.hasLanded(branch) && positions.of(branch).range.length === 0);
  if (bare.length === 0) return;
  // One that plain git has merged has no commits left either, whether or not trunk has been pushed since.
  const trunk = draft.trunkOf(path[0]);
  const survey = await Survey.load(draft, trunk, new Map(), new Map());
  await judgeByAncestry(survey, trunk.tips);
  const empty = bare.find((branch) => survey.outcomeOf(branch) !== 'landed');
  if (empty === undefined) return;
  throw new StitchError('refused', `${empty} has no commits of its own to land.`, {
    outcome: 'Nothing was merged.',
    hints: [`commit the work on it first, or remove it with \`st delete ${shellWord(empty)}\``],
    details: { branch: empty },
  });
}
