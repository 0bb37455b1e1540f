import type { SettingChange, SettingValue } from '../../config/settings.js';
import { defineCommand, type ArgsOf, type Session } from '../declaration.js';
import { alignColumns } from '../render/columns.js';

const KEY = {
  key: {
    type: 'string',
    completes: 'setting',
    required: true,
    summary: 'A dotted key, such as merge.method',
  },
} as const;
const WHERE = {
  local: {
    type: 'boolean',
    conflicts: ['repo', 'global'],
    summary: "This clone's own settings, which is the default",
  },
  repo: { type: 'boolean', conflicts: ['global'], summary: 'The .st.yml that the team shares' },
  global: { type: 'boolean', summary: 'Your settings for every repository' },
} as const;

function text(value: SettingValue): string {
  return Array.isArray(value) ? value.join(',') : String(value ?? '');
}

async function change(
  args: ArgsOf<typeof KEY & typeof WHERE>,
  value: string | null,
  session: Session,
): Promise<SettingChange> {
  const { changeSetting } = await import('../../actions/config.js');
  const scope = args.global ? 'global' : args.repo ? 'repo' : 'local';
  return changeSetting(session.host, { scope, key: args.key, value, dryRun: session.dryRun });
}

export const config = defineCommand({
  name: 'config',
  aliases: ['config list'],
  group: 'Set up',
  summary: 'List the settings in force, and where each comes from',
  examples: [['st config', 'Every key']],
  run: async (_, session) => (await import('../../actions/config.js')).listSettings(session.host),
  render: ({ settings }, style) =>
    alignColumns(
      settings.map(({ key, value, origin }) => [key, text(value), style.dim(origin ?? 'default')]),
    ),
});

export const configGet = defineCommand({
  name: 'config get',
  group: 'Set up',
  summary: 'Print one setting',
  positionals: KEY,
  examples: [['st config get merge.method', 'The value in force']],
  run: async ({ key }, session) => (await import('../../actions/config.js')).getSetting(session.host, key),
  render: ({ value }) => [text(value)],
});

export const configSet = defineCommand({
  name: 'config set',
  group: 'Set up',
  summary: 'Change one setting',
  positionals: {
    ...KEY,
    value: { type: 'string', required: true, summary: 'The value; commas separate the items of a list' },
  },
  options: WHERE,
  changes: true,
  examples: [['st config set merge.method rebase --repo', 'For the whole team']],
  run: (args, session) => change(args, args.value, session),
  render: ({ key, value, file }, style) => [style.done('Set', 'set', `${key} to ${text(value)} in ${file}`)],
});

export const configUnset = defineCommand({
  name: 'config unset',
  group: 'Set up',
  summary: 'Remove one setting',
  positionals: KEY,
  options: WHERE,
  changes: true,
  examples: [['st config unset trunk', 'Detect trunk again']],
  run: (args, session) => change(args, null, session),
  render: ({ key, file, changed }, style) => [
    changed ? style.done('Removed', 'remove', `${key} from ${file}`) : `${file} does not set ${key}.`,
  ],
});
