import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { scratchFolder } from '../support/scene.js';

/** A clone of this project's own history, with a bare copy as its remote. */
function cloneOfThisProject() {
  const root = scratchFolder();
  const outside = new Clone(root, { root, env: isolatedEnv(root) });
  const project = join(import.meta.dirname, '../..');
  outside.git('init', '--quiet', '--bare', 'origin.git');
  outside.origin.git(
    '-c',
    'safe.directory=*',
    'fetch',
    '--quiet',
    '--update-shallow',
    project,
    'HEAD:refs/heads/main',
  );
  return outside.clone('repo');
}

// A source archive has no history to clone.
test.runIf(existsSync('.git'))(
  'the built binary takes a stack from create to merged, in a clone of this project',
  async () => {
    const repo = cloneOfThisProject();
    await repo.addGitHub();
    const { github } = repo;
    github.protect('main', { requiredChecks: ['ci'], requiredApprovals: 1 });
    const st = async (...args) => {
      const result = await repo.binary(...args);
      expect(result, `st ${args.join(' ')}`).toMatchObject({ code: 0 });
      return result.stdout;
    };
    const append = (file, line) => repo.write({ [file]: `${repo.read(file)}${line}\n` });
    const start = repo.head();

    append('package.json', '');
    await st('create', 'one', '-t', 'ENG-12', '-am', 'Space the manifest');
    append('LICENSE', 'one');
    await st('modify', '-cam', 'Extend the licence');
    append('LICENSE', 'two');
    await st('create', 'two', '-am', 'Extend it again');
    append('LICENSE', 'three');
    await st('create', 'three', '-am', 'And once more');
    await st('down');
    append('src/main.ts', '// two');
    await st('modify', '-a');
    await st('submit');
    expect(github.pulls().map(({ title, base }) => [title, base])).toEqual([
      ['[ENG-12] Space the manifest', 'main'],
      ['[ENG-12] Extend it again', 'one'],
      ['[ENG-12] And once more', 'two'],
    ]);

    github.merge('one', 'squash');
    await st('sync');
    expect(await repo.parents()).toEqual({ two: 'main', three: 'two' });
    expect(repo.subjects('main..three')).toEqual(['And once more', 'Extend it again']);
    const synced = repo.refs();
    expect(await st('sync')).toBe('Everything is up to date.\n');
    expect(repo.refs()).toEqual(synced);

    const tree = repo.head('three^{tree}');
    github.onPush(({ sha }) => github.check(sha, 'ci', 'success'));
    github.review('two', 'approved');
    github.review('three', 'approved');
    await st('top');
    await st('merge', '--when-ready', '--interval', '0.05', '--timeout', '1');

    expect(github.pulls().map(({ state }) => state)).toEqual(['merged', 'merged', 'merged']);
    expect(repo.origin.head('main^{tree}')).toBe(tree);
    expect(repo.subjects(`${start}..main`)).toHaveLength(3);
    expect(repo.origin.branches()).toEqual(['main']);
    expect(repo.branches()).toEqual(['main']);
    expect(repo.status()).toEqual([]);
  },
);
