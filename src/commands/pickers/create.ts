import { createBranch } from '../../actions/create.js';
import { StitchError } from '../../core/errors.js';
import { requireInStack } from '../../engine/graph/checks.js';
import { Stacks } from '../../engine/graph/stacks.js';
import { requireIdle } from '../../engine/idle.js';
import type { Project } from '../../engine/project.js';
import { requireWorkTree } from '../../git/repository.js';
import { hasChangesToCommit } from '../../git/staging.js';
import { trackerOf } from '../../tickets/registry.js';
import type { CreateInput } from '../../workflows/commits/create-branch.js';
import type { Prompts } from '../prompts.js';
import { objectionTo } from './branch-name.js';
import { ticketChoices } from './ticket.js';

/** Asks for the ticket, the commit and the name, leaving out what does not apply. It changes nothing. */
export async function guideCreate(
  project: Project,
  prompts: Prompts,
  given: CreateInput,
): Promise<CreateInput> {
  requireWorkTree(project.repo);
  await requireIdle(project, true);
  const stacks = await Stacks.read(project);
  const parent = requireInStack(stacks, given.parent);
  const ticket = given.ticket === null ? null : await askForLink(stacks, prompts, parent);
  const input = { ...given, ticket, ...(await askForCommit(project, prompts, given.all === true)) };
  const name = await prompts.ask(`Name the new branch on ${parent}`, {
    suggestion: await suggestedName(project, input),
    check: (text) => objectionTo(stacks, text),
  });
  return { ...input, name };
}

async function askForLink(stacks: Stacks, prompts: Prompts, parent: string): Promise<CreateInput['ticket']> {
  const { project } = stacks;
  if (trackerOf(project).livesIn === 'nowhere') return undefined;
  const open = await ticketChoices(project).catch((error: unknown) => {
    if (!(error instanceof StitchError) || error.code === 'interrupted') throw error;
    project.host.reporter.warn(`The tickets could not be listed: ${error.message}`);
    return [];
  });
  if (open.length === 0) return undefined;
  const inherited = stacks.isTracked(parent) ? stacks.meta(parent).ticket : null;
  const chosen = await prompts.choose('Which ticket is it for?', [
    ...(inherited === null ? [] : [{ value: inherited, description: `The same as ${parent}` }]),
    { value: '', label: 'No ticket' },
    ...open.filter(({ value }) => value !== inherited),
  ]);
  return chosen === inherited ? undefined : chosen || null;
}

async function askForCommit(
  { repo }: Project,
  prompts: Prompts,
  allGiven: boolean,
): Promise<Pick<CreateInput, 'message' | 'all'>> {
  const isStaged = !allGiven && (await hasChangesToCommit(repo, false));
  if (!isStaged && !(await hasChangesToCommit(repo, true))) return { all: false };
  const what = isStaged ? 'what is staged' : 'all your changes, new files included';
  const message = await prompts.ask(`A message to commit ${what} (empty: no commit)`);
  return message === '' ? { all: false } : { message, all: !isStaged };
}

/** The name that `create` would make up, if it has anything to make one from. */
async function suggestedName(project: Project, input: CreateInput): Promise<string | undefined> {
  try {
    return (await createBranch(project, { ...input, insert: false, dryRun: true })).branch;
  } catch (error) {
    if (error instanceof StitchError && error.code === 'invalid') return undefined;
    throw error;
  }
}
