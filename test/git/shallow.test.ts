import { expect, test } from 'vitest';
import { openRepository } from '../../src/git/repository.js';
import { deepenToTrunk } from '../../src/git/shallow.js';
import { scene } from '../support/scene.js';

test('trunk is deepened to meet a branch whose own history is whole', async () => {
  const repo = await scene().withRemote().commit('Fork here').commit('Later').commit('Latest');
  repo.git('push', '--quiet', 'origin', 'main', 'main~2:refs/heads/old');
  const job = repo.clone('job', '--depth', '1');
  job.git('fetch', '--quiet', '--depth', '16', 'origin', 'old:refs/remotes/origin/old');
  const ignore = () => undefined;
  const reporter = { progress: ignore, note: ignore, warn: ignore, debug: ignore };
  expect(job.subjects('origin/main')).toEqual(['Latest']);

  await deepenToTrunk(await openRepository({ cwd: job.dir, env: job.env, reporter }), 'origin', 'main', [
    'old',
  ]);

  expect(job.git('merge-base', 'origin/main', 'origin/old')).toBe(repo.head('main~2'));
});
