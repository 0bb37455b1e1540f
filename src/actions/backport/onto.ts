// The trunk that a backport goes onto.
import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { addTrunkHint, isDeniedAsTrunk } from '../../engine/graph/further-trunks.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { HEADS } from '../../git/refs.js';
import { fetchRefs, isShallow, trackingRef } from '../../git/remote.js';
import { addTrunks } from '../../workflows/effects/kinds/trunks-setting.js';
import { hasRemote } from '../../workflows/remote/connection.js';

/** The work may be on any branch, and as far back as the history goes. */
export async function fetchEverything(project: Project): Promise<void> {
  const { repo, settings } = project;
  if (!(await hasRemote(project, settings.remote))) return;
  const flags = ['--prune', ...(isShallow(repo) ? ['--unshallow'] : [])];
  await fetchRefs(repo, settings.remote, [`+${HEADS}*:${trackingRef(settings.remote, '*')}`], flags);
}

/** The stacks as they are once the branch that was `typed` is a trunk. Nothing is stored yet. */
export async function readWithTrunk(
  { project }: Operation,
  typed: string,
): Promise<{ stacks: Stacks; onto: string; isNew: boolean }> {
  const { settings } = project;
  const now = await Stacks.read(project);
  const isRemotes = !now.exists(typed) && typed.startsWith(`${settings.remote}/`);
  const onto = isRemotes ? typed.slice(settings.remote.length + 1) : typed;
  if (now.isTrunk(onto)) return { stacks: now, onto, isNew: false };
  if (now.isTracked(onto) || isDeniedAsTrunk(project, onto)) {
    throw new StitchError('refused', `${onto} is not a trunk, and a backport goes onto one.`, {
      hints: [`if it is a long-lived branch, ${addTrunkHint(onto)}`],
    });
  }
  const trunks = branchNameProblem(onto) === null ? [...settings.trunks, onto] : settings.trunks;
  const stacks = await Stacks.read({ ...project, settings: { ...settings, trunks } });
  if (stacks.isTrunk(onto)) return { stacks, onto, isNew: true };
  throw new StitchError('invalid', `There is no branch named ${onto}, here or on ${settings.remote}.`, {
    hints: ['see the branches with `git branch --all`'],
  });
}

/** Otherwise later commands would take the new stack to belong on the default trunk. */
export async function makeTrunk(operation: Operation, onto: string): Promise<void> {
  await addTrunks(operation, [onto]);
  operation.repo.host.reporter.note(
    `${onto} ${operation.dryRun ? 'would become' : 'becomes'} a trunk. \`st trunk --remove ${shellWord(onto)}\` takes that back.`,
  );
}
