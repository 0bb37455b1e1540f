import { plural, shortId } from '../../core/text.js';
import { prLabel } from '../../forge/registry.js';
import { defineCommand } from '../declaration.js';
import { shortened } from '../render/tickets.js';

export default defineCommand({
  name: 'changelog',
  group: 'Assist',
  summary: 'List the PRs and tickets between two tags, branches or commits',
  description: 'It needs no agent. Without a forge, PR numbers and titles come from the commit messages.',
  positionals: {
    from: { type: 'string', completes: 'branch-or-tag', required: true, summary: 'Start after this one' },
    to: { type: 'string', completes: 'branch-or-tag', summary: 'End with this one; HEAD by default' },
  },
  options: {
    path: {
      type: 'list',
      completes: 'path',
      verbatim: true,
      summary: 'Only what changed this file or folder',
    },
  },
  examples: [
    ['st changelog v1.0.0', 'Since that release'],
    ['st changelog v1.0.0 v2.0.0 --path apps/web', 'For one folder, between two releases'],
  ],
  async run({ from, to, path }, session) {
    const { readChangelog } = await import('../../actions/changelog.js');
    return readChangelog(await session.project(), { from, to, paths: path });
  },
  render({ from, to, paths, entries }, style) {
    const where = paths.length > 0 ? ` in ${paths.join(', ')}` : '';
    const changes = entries.map(({ title, pr, commits: [last] }) => {
      const label = pr ? style.magenta(prLabel(pr)) : style.yellow(shortId(last?.oid ?? ''));
      return `- ${label} ${title} ${style.dim(`(${pr?.author ? `@${pr.author}` : last?.author})`)}`;
    });
    const tickets = new Map(entries.flatMap(({ tickets }) => tickets).map(({ id, title }) => [id, title]));
    const ticketLines = [...tickets].map(([id, title]) =>
      `- ${style.cyan(id)} ${shortened(title ?? '', 100)}`.trimEnd(),
    );
    return [
      style.bold(`${from} → ${to}${where}: ${plural(entries.length, 'change')}`),
      ...(changes.length > 0 ? ['', ...changes] : []),
      ...(tickets.size > 0 ? ['', style.bold('Tickets'), '', ...ticketLines] : []),
    ];
  },
});
