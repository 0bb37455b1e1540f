import type { StandupItem } from '../../actions/standup.js';
import { plural, shortId } from '../../core/text.js';
import { AGENT_OPTIONS, agentChoiceFor } from '../agent-options.js';
import { defineCommand } from '../declaration.js';
import { pullRequestLabel } from '../render/pull-request.js';
import type { Style } from '../render/style.js';
import { shortened, stateLabel } from '../render/tickets.js';

const ATTENTION = {
  checks_failed: 'checks failed',
  changes_requested: 'changes requested',
  needs_restack: 'needs restack',
};

function renderItem({ branch, pr, activity, ticket, commits }: StandupItem, style: Style): string[] {
  const words = (...parts: (string | null | false)[]): string => parts.filter(Boolean).join(' ');
  const news = pr?.state === 'open' && activity && style.dim(`(${activity})`);
  return [
    `  ${words(style.bold(branch), pr && pullRequestLabel(pr, style), pr && pr.title, news)}`,
    ...(ticket
      ? [
          `    ${words(style.cyan(ticket.id), ticket.status && stateLabel(ticket.status, style), ticket.title && shortened(ticket.title, 80))}`,
        ]
      : []),
    ...commits.map(({ oid, subject }) => `    ${style.yellow(shortId(oid))} ${subject}`),
  ];
}

export default defineCommand({
  name: 'standup',
  group: 'Assist',
  summary: 'Show your recent commits, PRs and tickets, and what needs attention',
  description: 'Only --summary needs an agent. Without a forge, it shows what this clone knows.',
  options: {
    hours: { type: 'number', summary: 'Look back this many hours (24)' },
    summary: { type: 'boolean', summary: 'Have your agent put it in a few sentences' },
    ...AGENT_OPTIONS,
  },
  examples: [
    ['st standup', 'The last day'],
    ['st standup --hours 72 --summary', 'Since Friday, as you would say it'],
  ],
  async run(args, session) {
    const { readStandup } = await import('../../actions/standup.js');
    return readStandup(await session.project(), {
      hours: args.hours,
      summary: agentChoiceFor(args, 'summary'),
    });
  },
  render({ hours, items, summary }, style) {
    if (summary !== null) return [summary];
    const section = (heading: string, lines: string[]): string[] =>
      lines.length > 0 ? ['', style.bold(heading), ...lines] : [];
    const active = items.filter(({ activity, commits }) => activity !== null || commits.length > 0);
    const rows = (isMerged: boolean): string[] =>
      active
        .filter(({ activity }) => (activity === 'merged') === isMerged)
        .flatMap((item) => renderItem(item, style));
    const waiting = items
      .filter(({ attention }) => attention.length > 0)
      .map(
        ({ branch, attention }) =>
          `  ${style.bold(branch)}: ${attention.map((what) => ATTENTION[what]).join(', ')}`,
      );
    return [
      `${active.length > 0 ? 'Your work' : 'No work of yours was found'} in the last ${plural(hours, 'hour')}`,
      ...section('Merged', rows(true)),
      ...section('Worked on', rows(false)),
      ...section('Needs attention', waiting),
    ];
  },
});
