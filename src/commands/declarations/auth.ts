import { StitchError } from '../../core/errors.js';
import { DEFAULT_KIND } from '../../forge/registry.js';
import { defineCommand, type Session } from '../declaration.js';

const HOST = {
  host: { type: 'string', summary: "The GitHub server; this repository's, or github.com, by default" },
} as const;

async function askForToken({ prompts }: Session): Promise<string> {
  if (prompts)
    return prompts.askSecret(
      `Paste a ${DEFAULT_KIND.name} token that may read and write ${DEFAULT_KIND.noun}s`,
    );
  throw new StitchError('invalid', 'There is no terminal to ask for a token.', {
    hints: ['pipe it to `st auth --with-token`, or use `--from-gh`'],
  });
}

export const auth = defineCommand({
  name: 'auth',
  aliases: ['auth login'],
  group: 'Set up',
  summary: 'Store a GitHub token',
  description:
    'It is not needed if the GitHub CLI is logged in, or ST_GITHUB_TOKEN is set. Only you can read the file.',
  options: {
    'with-token': {
      type: 'boolean',
      conflicts: ['token', 'from-gh'],
      summary: 'Read the token from standard input',
    },
    token: {
      type: 'string',
      conflicts: ['from-gh'],
      summary: 'The token; your shell may keep it in its history',
    },
    'from-gh': { type: 'boolean', summary: "Copy the GitHub CLI's token" },
    ...HOST,
  },
  changes: true,
  examples: [
    ['st auth', 'Paste one at the prompt'],
    ['st auth --from-gh --host github.example.com', 'For GitHub Enterprise'],
  ],
  async run(args, session) {
    const { logIn } = await import('../../actions/auth.js');
    const token = args['from-gh']
      ? null
      : (args.token ?? (await (args['with-token'] ? session.readInput() : askForToken(session))));
    return logIn(session.host, { server: args.host, token, dryRun: session.dryRun });
  },
  render: ({ host, file }, style) => [style.done('Stored', 'store', `a token for ${host} in ${file}`)],
});

export const authStatus = defineCommand({
  name: 'auth status',
  group: 'Set up',
  summary: 'Check which token is in use',
  options: HOST,
  examples: [['st auth status', 'Ask GitHub whose it is']],
  run: async ({ host }, session) =>
    (await import('../../workflows/remote/auth-status.js')).authStatus(session.host, host),
  render: ({ host, login, source, sourceCommand }, style) => [
    `${style.green('✓')} ${host} accepts the token of ${login ?? 'an app'}, from ${sourceCommand ?? source}`,
  ],
});

export const authLogout = defineCommand({
  name: 'auth logout',
  group: 'Set up',
  summary: 'Remove the stored token',
  options: HOST,
  changes: true,
  examples: [['st auth logout', 'Tokens in the environment stay in use']],
  run: async ({ host }, { host: here, dryRun }) =>
    (await import('../../actions/auth.js')).logOut(here, { server: host, dryRun }),
  render: ({ host, removed }, style) => [
    removed ? style.done('Removed', 'remove', `the token for ${host}`) : `No token is stored for ${host}.`,
  ],
});
