import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { scratchFolder } from '../support/scene.js';

const PROJECT = join(import.meta.dirname, '../..');
/** The first release had more, so a checkout with fewer is shallow or a copy. */
const COMMITS_NEEDED = 100;

function cloneOfThisProject() {
  const advice = 'This test clones the history of this project. Run it in a full git clone.';
  if (!existsSync(join(PROJECT, '.git'))) throw new Error(`${PROJECT} has no .git. ${advice}`);
  const root = scratchFolder();
  const outside = new Clone(root, { root, env: isolatedEnv(root) });
  const inProject = (...args) => outside.git('-c', 'safe.directory=*', '-C', PROJECT, ...args);
  const commits = Number(inProject('rev-list', '--count', 'HEAD'));
  if (commits < COMMITS_NEEDED) throw new Error(`${PROJECT} has only ${commits} commits. ${advice}`);
  const format = inProject('rev-parse', '--show-object-format');
  outside.git('init', '--quiet', '--bare', `--object-format=${format}`, 'origin.git');
  inProject('push', '--quiet', '--no-verify', outside.origin.dir, 'HEAD:refs/heads/main');
  return outside.clone('repo');
}

test('trunk gets every edit of a stack that merged it along the way, in a clone of this project', async () => {
  const repo = cloneOfThisProject();
  await repo.addGitHub();
  const { github } = repo;
  const colleague = repo.clone();
  const start = repo.head();
  const st = async (...args) => {
    const result = await repo.binary(...args);
    expect(result, `st ${args.join(' ')}`).toMatchObject({ code: 0 });
  };

  // Any of the project's source files will do. Each edit adds a line to the end of one.
  const sources = repo.files().filter((file) => /^src\/.*\.ts$/.test(file));
  const [shared, ...spare] = sources.filter((_, index) => index % 10 === 0);
  const added: Record<string, string[]> = {};
  const edit = (clone: Clone, text: string, file = spare.shift()!) => {
    (added[file] ??= []).push(`// ${text}`);
    clone.write({ [file]: `${clone.read(file)}// ${text}\n` });
  };
  const trunkGains = (text: string, file?: string) => {
    colleague.git('pull', '--quiet', '--ff-only');
    edit(colleague, text, file);
    colleague.git('commit', '--quiet', '-am', text);
    colleague.git('push', '--quiet');
    repo.git('fetch', '--quiet', 'origin', 'main:main');
  };
  const expectOnTrunk = (branch: string) =>
    expect(repo.git('merge-base', 'main', branch), branch).toBe(repo.origin.head('main'));

  edit(repo, 'The API', shared);
  await st('create', 'api', '-am', 'Add the API');
  edit(repo, 'The UI');
  await st('create', 'ui', '-am', 'Add the UI');
  edit(repo, 'The manual');
  await st('create', 'manual', '-am', 'Add the manual');

  // A conflict with trunk is resolved in a merge, and never asked again.
  trunkGains('Trunk edits the same place', shared);
  repo.git('switch', '--quiet', 'api');
  expect(() => repo.git('merge', 'main')).toThrow();
  expect(repo.status()).toEqual([`UU ${shared}`]);
  repo.write({ [shared]: repo.read(shared)!.replace(/^(<{7} HEAD|={7}|>{7} main)\n/gm, '') });
  edit(repo, 'Written while resolving', shared);
  repo.git('commit', '--quiet', '-a', '--no-edit');
  trunkGains('Trunk moves before the restack');
  await st('restack');
  expectOnTrunk('manual');

  // An edit is amended into a merge with git, and another is made on top of it with st.
  trunkGains('Trunk moves before the second merge');
  repo.git('merge', '--quiet', '--no-edit', 'main');
  edit(repo, 'Amended into a merge');
  repo.git('commit', '--quiet', '-a', '--amend', '--no-edit');
  edit(repo, 'Modified on a merge');
  await st('modify', '-a');
  await st('submit');
  expect(github.pulls().map(({ base }) => base)).toEqual(['main', 'api', 'ui']);

  // A colleague merges trunk into the bottom PR, with a fix, and trunk moves again.
  trunkGains('Trunk moves before the update');
  colleague.git('switch', '--quiet', 'api');
  colleague.git('merge', '--quiet', '--no-commit', 'main');
  edit(colleague, 'Fixed in the update');
  colleague.git('commit', '--quiet', '-a', '--no-edit');
  colleague.git('push', '--quiet');
  colleague.git('switch', '--quiet', 'main');
  trunkGains('Trunk moves before the sync');
  await st('sync');
  expectOnTrunk('manual');

  // Trunk is merged up the stack, so the top PR holds an edit in a merge when those beneath are squashed.
  trunkGains('Trunk moves before the last merge');
  repo.git('merge', '--quiet', '--no-edit', 'main');
  repo.git('switch', '--quiet', 'ui');
  repo.git('merge', '--quiet', '--no-edit', 'api');
  repo.git('switch', '--quiet', 'manual');
  repo.git('merge', '--quiet', '--no-commit', 'ui');
  edit(repo, 'Reviewed in a merge');
  repo.git('commit', '--quiet', '-a', '--no-edit');
  await st('submit');
  trunkGains('Trunk moves before the landing');
  await st('merge', '--method', 'squash', '--settle', '0', '--interval', '0.05');

  expect(github.pulls().map(({ state }) => state)).toEqual(['merged', 'merged', 'merged']);
  expect(repo.origin.git('diff', '--name-only', start, 'main').split('\n')).toEqual(
    Object.keys(added).sort(),
  );
  for (const [file, lines] of Object.entries(added)) {
    const before = repo.origin.git('show', `${start}:${file}`);
    expect(repo.origin.git('show', `main:${file}`), file).toBe([before, ...lines].join('\n'));
  }
  expect(repo.head()).toBe(repo.origin.head('main'));
  expect(repo.origin.branches()).toEqual(['main']);
  expect(repo.branches()).toEqual(['main']);
  expect(repo.status()).toEqual([]);
});
