import { COMMANDS } from '../src/commands/command-table.js';
import { GROUPS, type Command, type OptionSpecs } from '../src/commands/declaration.js';
import { usageOf } from '../src/cli/help.js';
import { flagOf, spellingsOf } from '../src/commands/parse.js';
import { GLOBAL_OPTIONS, ownOptions } from '../src/commands/shared-options.js';

function cell(text: string) {
  return text.replaceAll('|', '\\|');
}

function optionRows(options: OptionSpecs) {
  return Object.entries(options).map(([name, { type, aliases = [], choices, summary }]) => {
    const value = type === 'boolean' ? '' : ` <${choices?.join('|') ?? (type === 'number' ? 'n' : 'value')}>`;
    const flags = [`${flagOf(name)}${value}`, ...aliases.map(flagOf)].map((flag) => `\`${flag}\``);
    return `| ${cell(flags.join(', '))} | ${cell(summary)} |`;
  });
}

function table(rows: string[]) {
  return rows.length === 0 ? '' : ['| Argument | Meaning |', '| --- | --- |', ...rows].join('\n');
}

function section(command: Command) {
  const spellings = spellingsOf(command).slice(1);
  const positionals = Object.entries(command.positionals ?? {}).map(
    ([name, { summary }]) => `| \`<${name}>\` | ${cell(summary)} |`,
  );
  const width = Math.max(...command.examples.map(([line]) => line.length));
  return [
    `### st ${command.name}`,
    `\`${usageOf(command)}\`${spellings.length > 0 ? ` (also ${spellings.map((spelling) => `\`${spelling}\``).join(', ')})` : ''}`,
    `${command.summary}.${command.description ? ` ${command.description}` : ''}`,
    table([...positionals, ...optionRows(ownOptions(command))]),
    [
      '```sh',
      ...command.examples.map(([line, meaning]) => `${line.padEnd(width)}  # ${meaning}`),
      '```',
    ].join('\n'),
  ];
}

/** The text of docs/commands.md. */
export function commandReference() {
  const groups = GROUPS.map((group) => ({
    group,
    commands: COMMANDS.filter((command) => command.group === group),
  }));
  const link = ({ name }: Command) => `[${name}](#st-${name.replaceAll(' ', '-')})`;
  const paragraphs = [
    '# Commands',
    '<!-- Generated from the command declarations by `npm run docs`. -->',
    'Exit codes and JSON are in [scripting.md](scripting.md).',
    groups.map(({ group, commands }) => `- **${group}:** ${commands.map(link).join(', ')}`).join('\n'),
    '## Every command',
    table(optionRows(GLOBAL_OPTIONS)),
    ...groups.flatMap(({ group, commands }) => [`## ${group}`, ...commands.flatMap(section)]),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}
