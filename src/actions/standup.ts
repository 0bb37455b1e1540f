import { askAgent } from '../workflows/ask-agent.js';
import { chooseAgent, type Agent, type AgentChoice } from '../agents/choose.js';
import { material, MATERIAL_RULE, promptOf, proseOf } from '../agents/text.js';
import { StitchError } from '../core/errors.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import type { DatedPullRequest, PullRequest } from '../forge/forge.js';
import { kindAt } from '../forge/registry.js';
import type { TicketView } from '../tickets/link.js';
import { lookUpTickets } from '../workflows/publishing/ticket-facts.js';
import { readOwnCommits } from '../workflows/reports/own-commits.js';
import { askForge, changedSince } from '../workflows/reports/pull-requests.js';
import { ticketOfPullRequest } from '../workflows/reports/references.js';
import { viewBranches, type BranchView } from '../workflows/views/branch-view.js';
import { commitView, type CommitView } from '../workflows/views/commit-view.js';
import { rememberStatuses, summarizeStatus } from '../workflows/views/pull-request-status.js';

/** One branch: what happened to it in the period, and what it waits for. */
export interface StandupItem {
  /** It may be gone, if its PR has merged. */
  branch: string;
  /** `title` is null when only this clone's record of the PR is known. */
  pr: (NonNullable<BranchView['pr']> & { title: string | null }) | null;
  /** The latest thing that happened to the PR in the period. */
  activity: 'opened' | 'updated' | 'merged' | 'closed' | null;
  ticket: TicketView | null;
  /** Newest first. */
  commits: CommitView[];
  attention: ('checks_failed' | 'changes_requested' | 'needs_restack')[];
}

export interface Standup {
  hours: number;
  /** ISO 8601, in UTC. */
  since: string;
  items: StandupItem[];
  /** Null unless it was asked for and there is something to tell. */
  summary: string | null;
}

type Gathered = Omit<StandupItem, 'ticket' | 'attention'> & { ticket: string | null; needsRestack: boolean };

/** `recent` are the user's own that changed in the period; `open` have their status. */
interface Remote {
  recent: DatedPullRequest[];
  open: PullRequest[];
}

const SUMMARY_TASK = `Turn this record of my recent work into what I would say at a standup: two to five plain sentences in the first person.
Say what landed, what is in progress or in review, and what needs attention. Invent nothing. Print the sentences alone, without Markdown.`;

export async function readStandup(
  project: Project,
  { hours = 24, summary }: { hours?: number; summary?: AgentChoice },
): Promise<Standup> {
  if (!(hours > 0)) throw new StitchError('invalid', `--hours must be a number above 0, not ${hours}.`);
  const agent = summary && (await chooseAgent(project, summary));
  const since = Math.max(0, Date.now() - hours * 3_600_000);
  const stacks = await Stacks.read(project);
  const gathered = (await gather(stacks, since))
    .map(({ needsRestack, ...item }) => ({ ...item, attention: attentionFor(item, needsRestack) }))
    .filter(({ activity, commits, attention }) => activity !== null || commits.length + attention.length > 0);
  const view = await lookUpTickets(
    stacks,
    gathered.flatMap(({ ticket }) => ticket ?? []),
  );
  const items = gathered.map((item) => ({
    ...item,
    ticket: item.ticket === null ? null : view(item.ticket),
  }));
  return {
    hours,
    since: new Date(since).toISOString(),
    items,
    summary: agent && items.length > 0 ? await summarize(project, agent, items, hours) : null,
  };
}

/** An item for every tracked branch, every recent PR and every other branch with a recent commit. */
async function gather(stacks: Stacks, since: number): Promise<Gathered[]> {
  const [commits, remote] = await Promise.all([readOwnCommits(stacks, since), readRemote(stacks, since)]);
  const items = (await viewBranches(stacks, stacks.all())).map(
    ({ name, pr, ticket, needsRestack }): Gathered => ({
      ...emptyItem(name),
      pr: pr && { ...pr, title: null },
      ticket: ticket?.id ?? null,
      needsRestack,
    }),
  );
  const add = (branch: string): Gathered => {
    const item = emptyItem(branch);
    items.push(item);
    return item;
  };
  for (const pullRequest of [...remote.recent, ...remote.open]) {
    const { number, url, state, draft, title, head, status } = pullRequest;
    const item =
      items.find(({ pr }) => pr?.number === number) ??
      items.find(({ pr, branch }) => pr === null && branch === head && state === 'open') ??
      add(head);
    item.pr = {
      number,
      url,
      state,
      draft,
      title,
      checks: null,
      review: null,
      ...(status && summarizeStatus(status)),
    };
    item.ticket ??= ticketOfPullRequest(stacks.project.settings, pullRequest);
    item.activity = activityOf(
      remote.recent.find((other) => other.number === number),
      since,
    );
  }
  const kind = kindAt(items.find(({ pr }) => pr?.url)?.pr?.url);
  for (const commit of commits) {
    const number =
      remote.recent.find(({ mergeCommit }) => mergeCommit === commit.oid)?.number ??
      kind.pullNumberIn(commit.subject, commit.body);
    const item =
      items.find(({ pr }) => stacks.isTrunk(commit.branch) && pr?.number === number) ??
      items.find(({ branch }) => branch === commit.branch) ??
      add(commit.branch);
    item.commits.push(commitView(commit));
  }
  return items;
}

function emptyItem(branch: string): Gathered {
  return { branch, pr: null, activity: null, ticket: null, commits: [], needsRestack: false };
}

async function readRemote(stacks: Stacks, since: number): Promise<Remote> {
  const { project } = stacks;
  const remote = await askForge(project, async (forge) => {
    const viewer = (await forge.viewer()).toLowerCase();
    const changed = await changedSince(project, forge, since);
    const recent = changed.filter(({ author }) => author?.toLowerCase() === viewer);
    const known = [...recent, ...stacks.all().flatMap((branch) => stacks.meta(branch).pr ?? [])];
    const numbers = known.filter(({ state }) => state === 'open').map(({ number }) => number);
    const open = await forge.pullRequests({ numbers, status: true });
    rememberStatuses(project.repo, open);
    return { recent, open };
  });
  return remote ?? { recent: [], open: [] };
}

/** A comment on a PR that was merged long ago is no activity of the user's. */
function activityOf(pullRequest: DatedPullRequest | undefined, since: number): StandupItem['activity'] {
  if (!pullRequest) return null;
  const { state, createdAt, closedAt } = pullRequest;
  if (state === 'open') return createdAt >= since ? 'opened' : 'updated';
  return (closedAt ?? 0) >= since ? state : null;
}

function attentionFor({ pr }: Pick<Gathered, 'pr'>, needsRestack: boolean): StandupItem['attention'] {
  if (pr && pr.state !== 'open') return [];
  return [
    ...(pr?.checks === 'failed' ? (['checks_failed'] as const) : []),
    ...(pr?.review === 'changes_requested' ? (['changes_requested'] as const) : []),
    ...(needsRestack ? (['needs_restack'] as const) : []),
  ];
}

async function summarize(
  project: Project,
  agent: Agent,
  items: StandupItem[],
  hours: number,
): Promise<string> {
  const lines = items.map((item) =>
    JSON.stringify({ ...item, commits: item.commits.slice(0, 30).map(({ subject }) => subject) }),
  );
  const record = material(
    'work',
    [`The last ${hours} hours, one branch a line:`, ...lines].join('\n'),
    50_000,
  );
  const prompt = promptOf(SUMMARY_TASK, MATERIAL_RULE, record);
  return proseOf(await askAgent(project, agent, { prompt, doing: 'Writing the summary' }));
}
