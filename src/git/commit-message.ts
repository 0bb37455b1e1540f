import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError } from '../core/errors.js';
import { authorOf, type CommitContent } from './commit.js';
import type { GitSetup } from './config.js';
import type { Hooks } from './hooks.js';
import type { Repository } from './repository.js';

/** Where a message comes from, as `prepare-commit-msg` is told. With `commit` it is that commit's, unchanged. */
export type MessageSource = ['message' | 'squash' | 'merge'] | ['commit', oid: string];

/** The message that `git commit --no-edit` would store: after its two message hooks, and `commit.cleanup`. */
export async function finishMessage(
  repo: Repository,
  { setup, hooks }: { setup: GitSetup; hooks: Hooks | null },
  commit: CommitContent,
  source: MessageSource,
): Promise<Buffer> {
  const edited = hooks ? await throughHooks(repo, hooks, commit, source) : commit.message;
  if (source[0] === 'commit' && edited.equals(commit.message)) return edited;
  const message = await cleanUp(setup, edited.toString('latin1'));
  if (/[^ \t\r\n]/.test(message)) return Buffer.from(message, 'latin1');
  throw new StitchError(
    'invalid',
    "The commit's message is empty once git's hooks and `commit.cleanup` have had it.",
    {
      hints: ['give another with `-m <message>`'],
    },
  );
}

async function throughHooks(
  { gitDir }: Repository,
  hooks: Hooks,
  commit: CommitContent,
  source: MessageSource,
): Promise<Buffer> {
  if (!(await hooks.willAsk('prepare-commit-msg')) && !(await hooks.willAsk('commit-msg')))
    return commit.message;
  // Some hooks ignore their argument and read this file.
  const file = join(gitDir, 'COMMIT_EDITMSG');
  const { name, email, date } = authorOf(commit);
  const env = {
    GIT_EDITOR: ':',
    GIT_AUTHOR_NAME: name,
    GIT_AUTHOR_EMAIL: email,
    GIT_AUTHOR_DATE: `@${date}`,
  };
  writeFileSync(file, commit.message);
  await hooks.ask({ name: 'prepare-commit-msg', args: [file, ...source], env }, 'the message');
  await hooks.ask({ name: 'commit-msg', args: [file], env }, 'the message');
  return readFileSync(file);
}

/** `text` is a string of bytes. */
async function cleanUp(setup: GitSetup, text: string): Promise<string> {
  const config = (await setup.mentions('commit.cleanup')) ? await setup.config() : null;
  const mode = config?.get('commit.cleanup');
  if (mode === 'verbatim') return text;
  const chosen = config?.get('core.commentstring') ?? config?.get('core.commentchar') ?? '#';
  // With `auto`, git picks a character that starts no line.
  const comment = mode === 'strip' && chosen !== 'auto' ? Buffer.from(chosen).toString('latin1') : null;
  const lines = text
    .split('\n')
    .filter((line) => comment === null || !line.startsWith(comment))
    .map(withoutSpaceAtEnd)
    .filter((line, index, all) => line !== '' || Boolean(all[index - 1]));
  if (lines.at(-1) === '') lines.pop();
  return `${lines.join('\n')}\n`;
}

/** `trimEnd` would take the last byte of some UTF-8 characters for a space. */
function withoutSpaceAtEnd(line: string): string {
  let end = line.length;
  while (end > 0 && ' \t\r'.includes(line.charAt(end - 1))) end--;
  return line.slice(0, end);
}
