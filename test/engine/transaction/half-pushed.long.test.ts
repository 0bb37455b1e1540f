import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test('a push that the remote took can be undone, though git failed afterwards', async () => {
  const repo = await scene().stack('api').withRemote();
  const hook = repo.hook('reference-transaction', '[ $1 != prepared ] || ! grep -q " refs/remotes/"');

  const { code, stderr } = await repo.run('submit', '--no-pr');
  hook.remove();

  expect([code, repo.origin.branches()]).toEqual([1, ['api', 'main']]);
  expect(stderr).toContain('origin took the push');
  await repo.st('undo', '--yes');
  expect([repo.origin.branches(), repo.branches()]).toEqual([['main'], ['api', 'main']]);
});
