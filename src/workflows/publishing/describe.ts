import type { Stacks } from '../../engine/graph/stacks.js';
import type { ForgeKind } from '../../forge/kind.js';
import { messageText, type Commit } from '../../git/commit.js';
import { diffText, type Range } from '../../git/diff.js';
import { composeBody } from './description.js';
import { withOtherTicketsInert } from '../tickets/mentions.js';
import { askAgent } from '../ask-agent.js';
import type { Agent } from '../../agents/choose.js';
import { cutTo, material, MATERIAL_RULE, promptOf, proseOf } from '../../agents/text.js';
import { ticketText } from './ticket-facts.js';

const MOST_DIFF = 100_000;
const MOST_PER_PART = 15_000;
const LEAST_PER_FILE = 500;

export interface BranchToDescribe extends Range {
  branch: string;
  /** Oldest first. */
  commits: Commit[];
  template: string;
  /** What its PR says now, without the marked block. */
  current: string;
}

const taskFor = ({
  noun,
  name,
}: ForgeKind): string => `Write the description of a ${noun}, in ${name} Markdown. Say briefly what changes and why.
If there is a template, fill it in and keep its headings. If there is a current description, keep what is still true in it.
State only what the material shows: claim no test that it does not mention, and tick no box without evidence.
Print the description alone, with no title and no remarks.`;

/** The agent's description of a branch's own commits, fit to go into its PR. */
export async function describeBranch(
  kind: ForgeKind,
  stacks: Stacks,
  agent: Agent,
  subject: BranchToDescribe,
): Promise<string> {
  const { project } = stacks;
  const { branch, template, current } = subject;
  const { ticket } = stacks.meta(branch);
  const [stat, patch, aboutTicket] = await Promise.all([
    diffText(project.repo.git, subject, true),
    diffText(project.repo.git, subject, false),
    ticket === null ? '' : ticketText(stacks, ticket),
  ]);
  if (patch.length > MOST_DIFF)
    project.host.reporter.warn(
      `The diff of ${branch} is large, so the agent sees only the start of its longest files.`,
    );
  const messages = subject.commits.map((commit) => messageText(commit).trim()).join('\n\n---\n\n');
  const prompt = promptOf(
    taskFor(kind),
    MATERIAL_RULE,
    material('branch', `${branch}, stacked on ${stacks.parentOf(branch)}`),
    material('ticket', aboutTicket, MOST_PER_PART),
    material('template', template, MOST_PER_PART),
    material('current-description', current),
    material('commits', messages, MOST_PER_PART),
    material('files', stat.toString(), MOST_PER_PART),
    material('diff', fitDiff(patch), MOST_DIFF),
  );
  const answer = proseOf(await askAgent(project, agent, { prompt, doing: `Describing ${branch}` }));
  return composeBody(
    kind,
    withOtherTicketsInert(stacks, ticket, withoutNewClosings(kind, answer, `${messages}\n${current}`)),
  );
}

/** Small files stay whole and large ones share the rest, so that a lock file cannot crowd out the code. */
function fitDiff(patch: Buffer): string {
  const files: Buffer[] = [];
  for (let start = 0; start < patch.length;) {
    const end = patch.indexOf('\ndiff --git ', start) + 1 || patch.length;
    files.push(patch.subarray(start, end));
    start = end;
  }
  let room = MOST_DIFF * 0.95;
  let share = Infinity;
  for (const [index, size] of files
    .map(({ length }) => length)
    .sort((a, b) => a - b)
    .entries()) {
    share = Math.floor(room / (files.length - index));
    if (size > share) break;
    room -= size;
  }
  const most = patch.length <= MOST_DIFF ? Infinity : Math.max(share, LEAST_PER_FILE);
  return files.map((file) => cutTo(file.toString(), most)).join('');
}

/** A forge closes an issue on "Fixes #12". Only a person may have asked for that. */
function withoutNewClosings(kind: ForgeKind, answer: string, byPeople: string): string {
  const closes = (text: string, issue: string): boolean => kind.issuesClosedBy(text).includes(issue);
  return answer.replace(/\b\w+:? +((?:[\w.-]+\/[\w.-]+)?#\d+)/g, (mention, issue: string) =>
    closes(mention, issue) && !closes(byPeople, issue) ? `See ${issue}` : mention,
  );
}
