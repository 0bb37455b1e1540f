import { StitchError } from '../../core/errors.js';
import { defineCommand } from '../declaration.js';
import { matchCommand } from '../parse.js';

export default defineCommand({
  name: 'schema',
  group: 'Assist',
  summary: "Print the JSON Schema of a command's `--json` output",
  positionals: { command: { type: 'list', required: true, summary: 'The command' } },
  examples: [['st schema ticket show', 'What `st ticket show --json` prints']],
  async run({ command: words }, { commands }): Promise<Record<string, unknown>> {
    const { command } = matchCommand(await commands(), words);
    if (!command) {
      throw new StitchError('invalid', `Unknown command: ${words.join(' ')}`, {
        hints: ['list the commands with `st --help`'],
      });
    }
    return (await import('../output-schema.js')).outputSchemaOf(command.name);
  },
  render: (schema) => JSON.stringify(schema, null, 2).split('\n'),
});
