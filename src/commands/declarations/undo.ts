import type { Reversed } from '../../actions/undo/reverse.js';
import { listOf } from '../../core/text.js';
import { defineCommand, type ArgsOf, type Session } from '../declaration.js';
import { requireConsent } from '../prompts.js';
import type { Style } from '../render/style.js';
import { AUTO_STASH_OPTION } from '../shared-options.js';

const common = {
  group: 'Recover',
  positionals: { id: { type: 'string', summary: 'One operation from st ops' } },
  options: {
    'no-push': { type: 'boolean', summary: 'Change this clone only, and leave the remote and its PRs' },
    'skip-changed': {
      type: 'boolean',
      summary: 'Leave branches that have changed since, instead of refusing',
    },
    ...AUTO_STASH_OPTION,
  },
  changes: true,
} as const;

type Args = ArgsOf<typeof common.options> & ArgsOf<typeof common.positionals>;

async function run(direction: 'undo' | 'redo', args: Args, session: Session): Promise<Reversed> {
  const { reverse, RemoteConsentError } = await import('../../actions/undo/reverse.js');
  const project = await session.project();
  const input = {
    id: args.id,
    skipChanged: args['skip-changed'],
    autoStash: args['auto-stash-pop'],
    dryRun: session.dryRun,
  };
  try {
    return await reverse(project, direction, {
      ...input,
      remote: args['no-push'] ? 'skip' : session.yes ? 'apply' : 'ask',
    });
  } catch (error) {
    if (!session.prompts || !(error instanceof RemoteConsentError)) throw error;
    await requireConsent(session.prompts, `${error.message} Go on?`);
    return reverse(project, direction, { ...input, id: error.id, remote: 'apply' });
  }
}

function details(
  { branches, skipped, uncommittedIn, remote, irreversible }: Reversed,
  style: Style,
): string[] {
  return [
    branches.length > 0 ? `branches: ${listOf(branches, 10)}` : '',
    uncommittedIn ? `the commit's changes are staged in ${uncommittedIn}` : '',
    remote.length > 0 ? `remote: ${remote.join(', ')}` : '',
    skipped.length > 0 ? style.yellow(`left, having changed since: ${listOf(skipped, 10)}`) : '',
    ...irreversible.map((fact) => style.yellow(`cannot be reversed: ${fact}`)),
  ].flatMap((line) => (line ? [`  ${line}`] : []));
}

function headline(
  { command, branches, skipped, remote }: Reversed,
  style: Style,
  did: string,
  would: string,
): string {
  const isAllSkipped =
    skipped.length > 0 && remote.length === 0 && branches.every((name) => skipped.includes(name));
  const name = style.bold(`st ${command}`);
  return isAllSkipped
    ? style.done('Passed over', 'pass over', `${name}, with nothing left to ${would}`)
    : style.done(did, would, name);
}

export const undo = defineCommand({
  ...common,
  name: 'undo',
  summary: 'Reverse the last operation; repeat to go further back',
  description:
    "A commit's changes return to the work tree. Reversing a push or a change to a PR needs a yes. A merged PR stays merged.",
  examples: [
    ['st undo', 'The last operation'],
    ['st undo --yes', 'A submit, with its pushes and PRs'],
  ],
  run: (args, session) => run('undo', args, session),
  render: (data, style) => [headline(data, style, 'Undid', 'undo'), ...details(data, style)],
});

export const redo = defineCommand({
  ...common,
  name: 'redo',
  summary: 'Repeat the operation that was undone last',
  examples: [['st redo', 'After one undo too many']],
  run: (args, session) => run('redo', args, session),
  render: (data, style) => [headline(data, style, 'Redid', 'redo'), ...details(data, style)],
});
