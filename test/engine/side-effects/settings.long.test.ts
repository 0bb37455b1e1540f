import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

const configure = (repo, settings: string) => {
  for (const setting of settings.split(' ').filter(Boolean)) repo.git('config', ...setting.split('='));
};

/** Rebases api onto main with git, gives `look` at that, and puts api back. */
function afterGitRebase(repo, look) {
  const tip = repo.head('api');
  try {
    // Another date keeps git's commits apart from Stitch's.
    repo.git('rebase', '--committer-date-is-author-date', 'main', 'api');
  } catch {
    repo.git('rebase', '--abort');
    return 'conflict';
  }
  const seen = look();
  repo.git('reset', '--hard', tip);
  return seen;
}

test.each([
  ['', ''],
  ['notes.rewriteRef=refs/notes/*', 'Reviewed'],
  ['notes.rewriteRef=refs/notes/commits notes.rewrite.rebase=false', ''],
])('notes follow a restack as they follow git rebase, with "%s"', async (settings, expected) => {
  const repo = await scene().stack('api');
  repo.git('commit', '--amend', '--no-edit', '--date=2020-01-01T00:00:00Z');
  repo.git('notes', 'add', '-m', 'Reviewed');
  repo.commitOn('main', 'News');
  configure(repo, settings);
  const note = () => repo.git('log', '-1', '--format=%N', 'api');
  expect(afterGitRebase(repo, note)).toBe(expected);
  await repo.st('restack');
  expect(note()).toBe(expected);
});

test.each([
  ['concatenate', 'One\n\nTwo'],
  ['overwrite', 'Two'],
])('squash joins notes by notes.rewriteMode %s', async (mode, expected) => {
  const repo = await scene().stack('api').commit('More');
  repo.git('notes', 'add', '-m', 'One', 'api~');
  repo.git('notes', 'add', '-m', 'Two', 'api');
  configure(repo, `notes.rewriteRef=refs/notes/commits notes.rewriteMode=${mode}`);
  await repo.st('squash');
  expect(repo.git('notes', 'show', 'api')).toBe(expected);
});

test.each(['', 'commit.cleanup=strip', 'commit.cleanup=strip core.commentChar=;', 'commit.cleanup=verbatim'])(
  'a new message is tidied as by git commit, with "%s"',
  async (settings) => {
    const repo = await scene().stack('api').commit('More');
    const text = 'Voilà\n\n\n\n# hash  \n; semicolon\t\nEnd';
    const stored = () => repo.git('cat-file', 'commit', 'HEAD').replace(/^[^]*?\n\n/, '');
    configure(repo, settings);
    await repo.st('squash', '-m', text);
    const byStitch = stored();
    repo.git('commit', '--allow-empty', '-m', text);
    expect(byStitch).toBe(stored());
  },
);

const LINES = 'one\ntwo\nthree\nfour\nfive\nsix\n';
const edit = (text: string) => text.replace('six', 'SIX');

test.each([
  ['merge.renames', { 'old/a': edit(LINES) }, { 'old/a': null, 'old/b': LINES }],
  ['merge.directoryRenames', { 'old/added': 'added\n' }, { 'old/a': null, 'new/a': LINES }],
  ['merge.renormalize', { 'old/a': edit(LINES) }, { 'old/a': LINES.replaceAll('\n', '\r\n') }],
])('%s decides a restack as it decides git rebase', async (setting, ours, theirs) => {
  const outcomes = new Set();
  for (const value of ['true', 'false']) {
    const repo = await scene().commit('Add a', { 'old/a': LINES });
    await repo.branch('api', ours);
    repo.commitOn('main', 'News', theirs);
    repo.write({ '.git/info/attributes': setting === 'merge.renormalize' ? '* text=auto\n' : '' });
    repo.git('config', setting, value);
    const tree = () => repo.head('api^{tree}');
    const byGit = afterGitRebase(repo, tree);
    expect((await repo.run('restack')).code === 3 ? 'conflict' : tree()).toBe(byGit);
    outcomes.add(byGit);
  }
  // Older versions of git find renames whatever that setting says.
  if (setting !== 'merge.renames') expect(outcomes.size).toBe(2);
});

test('rerere fills in a resolution that it has seen', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'Clash', { 'api.txt': 'main\n' });
  configure(repo, 'rerere.enabled=true');
  await repo.run('restack');
  repo.write({ 'api.txt': 'both\n' });
  await repo.st('continue', '-a');
  await repo.st('undo');
  expect([(await repo.run('restack')).code, repo.read('api.txt')]).toEqual([3, 'both\n']);
});

test('with submodule.recurse, sync and undo take a submodule along, but not over an ignored file', async () => {
  const repo = await scene().withRemote();
  const library = repo.clone('library');
  repo.git('-c', 'protocol.file.allow=always', 'submodule', 'add', library.dir, 'vendor');
  repo.git('commit', '--message', 'Add the submodule');
  repo.git('push');
  const old = library.head();
  library.commit('Add settings', { '.env': 'theirs\n' });
  const colleague = repo.clone();
  colleague.git('update-index', '--cacheinfo', `160000,${library.head()},vendor`);
  colleague.git('commit', '--message', 'Update the submodule');
  colleague.git('push');
  const checkedOut = () => repo.git('-C', 'vendor', 'rev-parse', 'HEAD');

  await repo.st('sync');
  expect(checkedOut()).toBe(old);
  await repo.st('undo');
  configure(repo, 'submodule.recurse=true');
  await repo.st('sync');
  expect([checkedOut(), repo.status()]).toEqual([library.head(), []]);
  await repo.st('undo');
  expect(checkedOut()).toBe(old);

  repo.write({ '.git/modules/vendor/info/exclude': '.env\n', 'vendor/.env': 'mine\n' });
  expect((await repo.st('sync')).stderr).toContain('The submodule vendor was not updated');
  expect(repo.read('vendor/.env')).toBe('mine\n');
});
