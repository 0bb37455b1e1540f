import { AmbiguousError, StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { adoptionHint, requireTracked } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { correctRecords } from '../../engine/restack/corrections.js';
import { dropLanded } from '../../engine/restack/drop.js';
import { requireRestacked, restack } from '../../engine/restack/restack.js';
import { transact } from '../../engine/transact.js';
import type { LocalMergeInput } from '../../workflows/landing/input.js';
import { nothingMerged, type Merged } from '../../workflows/landing/result.js';
import { pushCommand } from '../../git/remote.js';
import { judgeByAncestry } from '../../workflows/sync/landings/by-ancestry.js';
import { Survey } from '../../workflows/sync/landings/survey.js';
import { ticketMovedBy } from '../../workflows/tickets/backports.js';
import { publishTickets } from '../../workflows/tickets/exchange.js';
import {
  closeLandedTickets,
  noteLanding,
  requireUnblocked,
  type TicketedWork,
} from '../../workflows/tickets/life-cycle.js';
import type { Closing } from '../../workflows/tickets/outbox.js';
import { landOnTrunk } from './land.js';
import { fetchForPush, pushTrunk } from './push.js';
import { prepareTrunk } from './trunk.js';

/** Lands branches on the local trunk, with no forge, and restacks what stood on them. */
export function mergeLocally(project: Project, input: LocalMergeInput): Promise<Merged> {
  const { dryRun, autoStash = false, push = false } = input;
  return transact(project, { command: 'merge --local', dryRun, autoStash }, async (operation) => {
    operation.sideEffects.isMerge = true;
    const before = await operation.read();
    await correctRecords(before);
    const path = pathToLand(before, input);
    const result = nothingMerged(before.trunkOf(path[0]).name, input.method ?? project.settings.merge.method);
    if (push) await fetchForPush(before, path);
    const workOn = (branch: string): TicketedWork => ({
      branch: null,
      ticket: ticketMovedBy(before, branch),
      pullRequest: null,
    });
    const landing = path.filter((branch) => !before.hasLanded(branch)).map(workOn);
    if (!input.ignoreBlockers)
      await requireUnblocked(project, landing, before.descendantsOf(path[0] as string).map(workOn));

    let noted: Closing[] = [];
    const land = async (draft: Draft): Promise<string[]> => {
      await correctRecords(draft);
      const above = draft.descendantsOf(path[0] as string).filter((branch) => !path.includes(branch));
      await requireCommits(draft, path);
      await prepareTrunk(draft, result.trunk, push);
      result.merged = await landOnTrunk(draft, path, result.method);
      result.deleted = dropLanded(draft, path, { keep: input.noDelete });
      noted = await noteLanding(operation, landing, { asksForge: false });
      return above;
    };
    const report = await restack(operation, land, { onConflict: 'skip' });
    result.restacked = report.restacked;
    if (push) {
      result.deletedOnRemote = await pushTrunk(operation, before, path, input);
      result.pushed = [result.trunk];
    } else if (before.trunkOf(path[0]).remoteTip !== null && !dryRun) {
      const { remote } = project.settings;
      project.host.reporter.note(
        `${result.trunk} is not pushed; \`${pushCommand(remote, result.trunk)}\` sends it.`,
      );
    }
    result.tickets = await closeLandedTickets(operation, noted);
    if (push) await publishTickets(operation);
    result.operation = operation.id;
    requireRestacked(report, {
      outcome: `What is beneath has landed on ${result.trunk}.`,
      details: { ...result },
    });
    return result;
  });
}

/** Bottom first. */
function pathToLand(stacks: Stacks, { target, all }: LocalMergeInput): string[] {
  const branch = requireTracked(stacks, target, 'merge');
  const above = all ? stacks.descendantsOf(branch) : [];
  const choices = above.filter((name) => stacks.childrenOf(name).length === 0);
  if (choices.length > 1) {
    throw new AmbiguousError(`The stack forks above ${branch}: ${choices.join(', ')}.`, choices, {
      hints: ['name the top of the line to land: `st merge --local <branch>`'],
    });
  }
  const foundation = stacks.parentOf(stacks.bottomOf(branch));
  if (!stacks.isTrunk(foundation)) {
    throw new StitchError('not_tracked', `The stack stands on ${foundation}, which is not tracked.`, {
      hints: [adoptionHint(stacks, foundation)],
    });
  }
  return [...stacks.ancestorsOf(branch), branch, ...above];
}

/** Landing a branch that never had a commit would close its ticket with no work done. */
async function requireCommits(draft: Draft, path: string[]): Promise<void> {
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
