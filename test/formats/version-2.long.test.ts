// Every release must pass these on version-2.txt as it is. A failure is fixed in the source, never in that file.
import { expect, test } from 'vitest';
import { readMarker } from '../../src/forge/marker.js';
import { pulls } from '../actions/merge/stacks.js';
import { openFixture, serveGitHub, VERSION_2 } from './fixture.js';

const RELEASE = 'release/1.x';
/** The backport's name on the remote. Here it is `copy`. */
const BACKPORT = 'api-on-release-1.x';

async function withGitHub() {
  const { repo } = openFixture(VERSION_2);
  return { repo, github: await serveGitHub(repo, undefined, VERSION_2) };
}

test('the settings and the trunks are read, the one that the forge showed too', async () => {
  const { repo } = openFixture(VERSION_2);

  const { settings } = (await repo.json('config')).data;

  expect(Object.fromEntries(settings.map(({ key, value }) => [key, value]))).toMatchObject({
    trunks: [RELEASE],
    'restack.strategy': 'merge',
    'submit.orderCheck': true,
  });
  expect(await repo.parents()).toMatchObject({
    copy: RELEASE,
    patch: 'copy',
    hotfix: 'patch',
    nightly: 'integration',
  });
  await repo.st('trunk', 'integration');
  expect(repo.current()).toBe('integration');
});

test('with no forge to ask, a record holds its branch locked, and is written back whole', async () => {
  const { repo } = openFixture(VERSION_2);
  const stored = repo.metadata('copy');
  expect(stored).toMatchObject({
    stitchVersion: 2,
    remoteBranchName: BACKPORT,
    agreedParent: RELEASE,
    locked: true,
    backportOf: '#1',
  });

  expect((await repo.run('move', 'copy', '--onto', 'main')).stderr).toContain('locked');
  await repo.st('freeze', '--only', '--branch', 'copy');

  expect(repo.metadata('copy')).toEqual({ ...stored, frozen: true });
});

test('a colleague finds the lock and the origin of a backport in its block', async () => {
  const { repo, github } = await withGitHub();
  const colleague = repo.clone();

  await colleague.st('get', '3');

  expect(colleague.metadata(BACKPORT)).toMatchObject({ parentBranchName: RELEASE, locked: true });
  expect(readMarker(github.pull(BACKPORT).body).backportOf).toBe('#1');
});

test('a submit finishes the reorder that was announced, and the renamed branch keeps its PR', async () => {
  const { repo, github } = await withGitHub();
  expect(readMarker(github.pull('hotfix').body).moving).toEqual({ to: 'patch', head: repo.head('hotfix') });
  await repo.st('config', 'unset', 'restack.strategy');

  await repo.st('submit', '--branch', 'hotfix');

  expect(pulls(repo)).toMatchObject({
    [BACKPORT]: `on ${RELEASE}`,
    patch: `on ${BACKPORT}`,
    hotfix: 'on patch',
  });
  expect(readMarker(github.pull('hotfix').body).moving).toBeUndefined();
  expect(repo.origin.branches()).not.toContain('copy');
});

test('a lock and an added trunk are undone and redone', async () => {
  const { repo, github } = await withGitHub();
  const { operations } = (await repo.json('ops', '--limit', '40')).data;
  const ids = ['lock', 'trunk'].map((name) => operations.find(({ command }) => command.startsWith(name)).id);
  const state = async () => [
    readMarker(github.pull(BACKPORT).body).locked ?? false,
    (await repo.json('config', 'get', 'trunks')).data.value,
  ];

  for (const id of ids) await repo.st('undo', id, '--yes');
  expect(await state()).toEqual([false, []]);

  for (const id of ids.toReversed()) await repo.st('redo', id, '--yes');
  expect(await state()).toEqual([true, [RELEASE]]);
});

test('the paused merge is continued, and keeps what was pushed', async () => {
  const { paused } = openFixture(VERSION_2);
  await paused.st('ls');
  paused.write({ 'README.md': '# Store notes\n' });

  await paused.st('continue', '--all');

  expect([paused.head('notes^1'), paused.head('notes^2')]).toEqual([
    paused.head('origin/notes'),
    paused.head('docs'),
  ]);
  expect(paused.git('show', 'notes:README.md')).toBe('# Store notes');
});

test('the paused join is continued, with the commits of both sides', async () => {
  const { joining } = openFixture(VERSION_2);
  await joining.st('ls');
  joining.write({ 'shared.txt': 'both\n' });

  await joining.st('continue', '--all');

  expect(joining.subjects('origin/main..shared').slice(0, 3)).toEqual([
    'Say ours',
    'Say theirs',
    'Add shared',
  ]);
  expect(joining.metadata('shared').pushedRevision).toBe(joining.origin.head('shared'));
});
