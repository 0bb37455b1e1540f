import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT_ENV } from './formats.js';

/** Fixes identity, clock and configuration, and hides the user's own settings and tokens. */
export function isolatedEnv(root: string): Record<string, string> {
  const home = join(root, 'home');
  mkdirSync(home, { recursive: true });
  writeFileSync(
    join(home, '.gitconfig'),
    '[init]\ndefaultBranch = main\n[gc]\nauto = 0\n[maintenance]\nauto = false\n[receive]\nautogc = false\n',
  );
  return {
    PATH: process.env.PATH,
    HOME: home,
    TMPDIR: root,
    XDG_CONFIG_HOME: join(home, '.config'),
    GIT_CONFIG_NOSYSTEM: '1',
    ...FORMAT_ENV,
    // No test cuts the power, so git need not wait for the disk.
    GIT_TEST_FSYNC: '0',
    GIT_AUTHOR_NAME: 'Author',
    GIT_AUTHOR_EMAIL: 'author@example.com',
    GIT_AUTHOR_DATE: '2024-01-02T03:04:05Z',
    GIT_COMMITTER_NAME: 'Committer',
    GIT_COMMITTER_EMAIL: 'committer@example.com',
    GIT_COMMITTER_DATE: '2024-01-02T03:04:05Z',
  };
}
