import type { SkipReason } from '../../actions/import/adopt.js';
import { prLabel } from '../../forge/registry.js';
import { TOOLS, type Tool } from '../../importers/tools.js';
import { defineCommand } from '../declaration.js';
import { choosingIfAmbiguous } from '../prompts.js';

const WHY_SKIPPED: Record<SkipReason, string> = {
  gone: 'there is no such branch',
  tracked: 'it is already tracked; --force replaces its record',
  unreadable: 'its record here cannot be used; `st ls` says why',
  cycle: 'its parents form a cycle; place it with `st track --parent`',
  unrelated: 'it shares no history with its parent',
};

export default defineCommand({
  name: 'import',
  group: 'Reshape',
  summary: 'Track the stacks that another tool made',
  description:
    "It takes each branch's parent, base and pull request, and the tool's trunks. It rewrites no commit, and leaves the other tool's files as they are. Stacks from stax and freephite need no import.",
  options: {
    from: { type: 'string', choices: TOOLS, summary: 'The tool; detected by default' },
    force: { type: 'boolean', aliases: ['f'], summary: 'Also replace the records of tracked branches' },
  },
  changes: true,
  examples: [
    ['st import --dry-run', 'See what would be tracked'],
    ['st import --from graphite', "Take Graphite's stacks"],
  ],
  async run(args, session) {
    const { importStacks } = await import('../../actions/import/import.js');
    const project = await session.project();
    return choosingIfAmbiguous(session.prompts, 'Import from which tool?', (from = args.from) =>
      importStacks(project, { from: from as Tool | undefined, force: args.force, dryRun: session.dryRun }),
    );
  },
  render({ from, trunk, trunkChanged, addedTrunks, branches, skipped }, style) {
    return [
      ...(trunkChanged ? [style.done('Set', 'set', `trunk to ${style.bold(trunk)}`)] : []),
      ...addedTrunks.map((name) => style.done('Added', 'add', `${style.bold(name)} to the trunks`)),
      ...branches.map(({ name, parent, pr, ticket, frozen }) => {
        const notes = [pr && prLabel(pr), ticket, frozen && 'frozen'].filter(Boolean).join(', ');
        return style.done('Imported', 'import', `${style.bold(name)} on ${parent}${notes && ` (${notes})`}`);
      }),
      ...skipped.map(({ branch, reason }) => style.dim(`Skipped ${branch}: ${WHY_SKIPPED[reason]}`)),
      ...(branches.length === 0 ? [`No branch to import from ${from}.`] : []),
    ];
  },
});
