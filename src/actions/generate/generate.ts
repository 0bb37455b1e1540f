import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { requireTracked } from '../../engine/graph/checks.js';
import { Positions } from '../../engine/graph/positions.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import { readMarker, withMarker, withoutMarkers } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import { withObjectStore } from '../../git/object-store.js';
import { isSameDescription, prDescription } from '../../workflows/effects/kinds/pr-description.js';
import { prUpkeep } from '../../workflows/effects/kinds/pr-upkeep.js';
import { perform } from '../../workflows/effects/perform.js';
import { requireForge } from '../../workflows/remote/connection.js';
import { findFork } from '../../workflows/remote/fork.js';
import { pullRequestOf, readCandidates } from '../../workflows/remote/pull-requests.js';
import { noPullRequestError } from '../../workflows/getting/reference.js';
import { blockText, composeBody } from '../../workflows/publishing/description.js';
import { stackLinks } from '../../workflows/publishing/stack-links.js';
import { readTemplate } from '../../workflows/publishing/template.js';
import { chooseAgent, type Agent, type AgentChoice } from '../../agents/choose.js';
import { describeBranch, type BranchToDescribe } from '../../workflows/publishing/describe.js';
import { editText } from './edit-text.js';

export interface GenerateInput extends AgentChoice {
  branch?: string;
  /** The name of a PR template; null for none. */
  template?: string | null;
  /** Open the text in the user's editor before it is sent. */
  edit?: boolean;
  dryRun?: boolean;
}

export interface Generated {
  branch: string;
  number: number;
  url: string;
  agent: Agent['name'];
  /** The description and the one that it replaces, both without the marked block. */
  body: string;
  previousBody: string;
  operation: string | null;
}

/** Replaces the description of a branch's PR with the agent's. A dry run asks the agent, and sends nothing. */
export async function generateBody(project: Project, input: GenerateInput): Promise<Generated> {
  if (input.edit && !project.host.interactive)
    throw new StitchError('invalid', '--edit needs a terminal.', {
      hints: ['preview the text with `--dry-run`'],
    });
  const stacks = await Stacks.read(project);
  const branch = requireTracked(stacks, input.branch, 'describe');
  const forge = await requireForge(project);
  const pullRequest = pullRequestOf(
    stacks,
    branch,
    await readCandidates(forge, stacks, [branch]),
    await findFork(project),
  );
  if (pullRequest?.state !== 'open') throw noOpenPullRequestError(forge, stacks, branch, pullRequest);
  const agent = await chooseAgent(project, input);
  const { number, url, headSha } = pullRequest;
  if (headSha !== stacks.head(branch))
    project.host.reporter.warn(
      `${branch} differs from what ${prLabel(pullRequest)} holds. The description is of the local branch.`,
    );

  const previousBody = withoutMarkers(pullRequest.body);
  const subject = {
    ...(await readBranch(forge.kind, stacks, branch, input.template)),
    current: previousBody,
  };
  const written = await describeBranch(forge.kind, stacks, agent, subject);
  const body = input.edit ? composeBody(forge.kind, await editText(project, written)) : written;
  const generated = { branch, number, url, agent: agent.name, body, previousBody };
  const operation = await Operation.begin(project, { command: 'generate', dryRun: input.dryRun });
  await operation.run(() => replaceBody(operation, stacks, forge, generated));
  return { ...generated, operation: operation.id };
}

function noOpenPullRequestError(
  forge: Forge,
  stacks: Stacks,
  branch: string,
  found: PullRequest | null,
): StitchError {
  const error = found
    ? new StitchError('invalid', `${prLabel(found)} for ${branch} is ${found.state}.`)
    : noPullRequestError(forge.kind, stacks, branch);
  error.hints = [
    `open one that your agent describes with \`st submit --ai-body --branch ${shellWord(branch)}\``,
  ];
  return error;
}

async function readBranch(
  kind: ForgeKind,
  stacks: Stacks,
  branch: string,
  templateName: GenerateInput['template'],
): Promise<Omit<BranchToDescribe, 'current'>> {
  const positions = await Positions.load(stacks, [branch]);
  const { base, range } = positions.of(branch);
  if (range.length === 0)
    throw new StitchError('invalid', `${branch} has no commits of its own to describe.`, {
      hints: ['commit with `st modify`'],
    });
  const head = stacks.head(branch);
  return withObjectStore(stacks.project.repo, async (store) => {
    const tips = [head, stacks.trunkOf(branch).sharedTip];
    const template = templateName === null ? '' : await readTemplate(kind, store, tips, templateName);
    return { branch, base, head, template, commits: await store.commits(positions.history.authored(range)) };
  });
}

/** The agent can take minutes, so the PR is read again first. */
async function replaceBody(
  operation: Operation,
  stacks: Stacks,
  forge: Forge,
  generated: Omit<Generated, 'operation'>,
): Promise<void> {
  const { branch, number, body, previousBody } = generated;
  const [now] = await forge.pullRequests({ numbers: [number] });
  if (!now || withoutMarkers(now.body) !== previousBody) {
    stacks.project.host.reporter.note(body);
    throw new StitchError('refused', `Someone changed the description of ${prLabel(generated)} meanwhile.`, {
      outcome: 'It was left as they wrote it.',
      hints: ['run this again to start from their text'],
      details: { number, body },
    });
  }
  const marker = readMarker(now.body);
  const links = stackLinks(forge.kind, stacks, branch, (name) => {
    const { pr } = stacks.meta(name);
    return name === branch ? number : pr?.state === 'open' ? pr.number : undefined;
  });
  const whole = marker ? withMarker(body, marker, blockText(stacks.project.settings, marker, links)) : body;
  const context = { operation, forge };
  if (!isSameDescription(whole, now.body))
    await perform(context, prDescription, { number, before: now.body, after: whole });
  else if (whole !== now.body) await perform(context, prUpkeep, { number, body: whole });
}
