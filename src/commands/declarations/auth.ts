import { StitchError } from '../../core/errors.js';
import type { ForgeKind } from '../../forge/kind.js';
import { FORGES, kindOf } from '../../forge/registry.js';
import { defineCommand, type Session } from '../declaration.js';

const HOST = {
  host: {
    type: 'string',
    summary: "The server's name or address; this repository's, or github.com, by default",
  },
} as const;

async function askForToken({ prompts }: Session, { name, noun }: ForgeKind, host: string): Promise<string> {
  if (prompts) return prompts.askSecret(`Paste a ${name} token for ${host} that may read and write ${noun}s`);
  throw new StitchError('invalid', 'There is no terminal to ask for a token.', {
    hints: ['pipe it to `st auth --with-token`, or use `--from-gh`'],
  });
}

export const auth = defineCommand({
  name: 'auth',
  aliases: ['auth login'],
  group: 'Set up',
  summary: 'Store a token for GitHub, Gitea, Forgejo or GitLab',
  description:
    'A self-hosted server is asked which forge it is, and remotes on it are recognised from then on. For a public host this is not needed if gh or glab is logged in, or ST_FORGE_TOKEN is set. Only you can read the file.',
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
    'from-gh': { type: 'boolean', summary: "Copy the token of the forge's own tool, gh or glab" },
    forge: {
      type: 'string',
      choices: FORGES.map(({ kind }) => kind.id),
      summary: 'What the server is, if it cannot be asked',
    },
    ...HOST,
  },
  changes: true,
  examples: [
    ['st auth', 'Paste one at the prompt'],
    ['st auth --host git.example.com', 'For a self-hosted server of any kind'],
    ['st auth --from-gh --host github.example.com', 'For GitHub Enterprise'],
  ],
  async run(args, session) {
    const { logIn } = await import('../../actions/auth.js');
    const readToken = async (kind: ForgeKind, host: string): Promise<string> =>
      args.token ?? (args['with-token'] ? session.readInput() : askForToken(session, kind, host));
    return logIn(session.host, {
      server: args.host,
      kind: args.forge,
      readToken: args['from-gh'] ? null : readToken,
      dryRun: session.dryRun,
    });
  },
  render: (stored, style) => [
    style.done('Stored', 'store', `a ${kindOf(stored).name} token for ${stored.host} in ${stored.file}`),
  ],
});

export const authStatus = defineCommand({
  name: 'auth status',
  group: 'Set up',
  summary: 'Check which token is in use',
  options: HOST,
  examples: [['st auth status', 'Ask the server whose it is']],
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
