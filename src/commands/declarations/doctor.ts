import type { Check } from '../../actions/doctor/doctor.js';
import { StitchError } from '../../core/errors.js';
import { listOf, plural } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { withoutControlCodes } from '../render/safe-text.js';
import type { Style } from '../render/style.js';

function renderChecks(checks: Check[], style: Style): string[] {
  const marks = {
    ok: style.green('✓'),
    warning: style.yellow('!'),
    failed: style.red('✗'),
    skipped: style.dim('-'),
  };
  const width = Math.max(...checks.map(({ name }) => name.length));
  return checks.flatMap(({ name, status, message, hints }) => {
    const [headline, ...more] = message.split('\n');
    const rest = [...more, ...hints.map((hint) => `${style.cyan('hint:')} ${hint}`)];
    return [
      `${marks[status]} ${name.padEnd(width)}  ${headline}`,
      ...rest.map((line) => ' '.repeat(width + 4) + line),
    ];
  });
}

export default defineCommand({
  name: 'doctor',
  group: 'Recover',
  summary: 'Check git, the settings, the remote, credentials, the tracker and the stacks',
  description:
    'It says what to do about each failure, and exits 1 if there is one. It also works outside a repository.',
  examples: [['st doctor', 'When a command fails and the cause is unclear']],
  async run(_args, { host, output }) {
    const { examine } = await import('../../actions/doctor/doctor.js');
    const checks = await examine(host);
    const failed = checks.filter(({ status }) => status === 'failed').map(({ name }) => name);
    if (failed.length === 0) return { checks };
    output?.write(`${renderChecks(withoutControlCodes(checks), output.style).join('\n')}\n`);
    throw new StitchError('failed', `${plural(failed.length, 'check')} failed: ${listOf(failed)}.`, {
      details: { checks },
    });
  },
  render: ({ checks }, style) => renderChecks(checks, style),
});
