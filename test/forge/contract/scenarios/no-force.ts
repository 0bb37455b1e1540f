import { expect } from 'vitest';
import { ownDiff } from '../../../support/no-force.js';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';

export function withoutForcePushes(forge: TestForge) {
  const scenario = scenariosOn(forge);

  scenario('a stack lives and lands where every branch is protected', async (site) => {
    const { repo, origin, web } = site;
    await web.allowOnly('squash');
    await site.submitted('api', 'ui', 'docs');
    await web.forbidForcePushes('*');
    repo.git('switch', '--quiet', 'api');
    repo.write({ 'api.txt': 'second\n' });
    await repo.st('modify', '-a');

    const refused = await repo.json('submit');
    expect(JSON.stringify(refused.error)).toContain('st config set restack.strategy merge');
    expect(refused.error.hints.join()).toContain('--repo` and commit .st.yml');
    await repo.st('config', 'set', 'restack.strategy', 'merge');
    await repo.st('submit');
    expect([ownDiff(origin, 'api', 'ui'), ownDiff(origin, 'ui', 'docs')]).toEqual([['ui.txt'], ['docs.txt']]);

    // The parent changes the same line again, and lands before its child has that.
    repo.write({ 'api.txt': 'third\n', '.st.yml': 'restack:\n  strategy: merge\n' });
    await repo.st('modify', '-a');
    await repo.st('submit', '--only');
    const job = site.ciCheckout(await site.numberOf('api'));
    await job.st('merge', `${await site.numberOf('api')}`, ...site.quickly);

    expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'docs → ui']);
    expect([ownDiff(origin, 'main', 'ui'), ownDiff(origin, 'ui', 'docs')]).toEqual([
      ['ui.txt'],
      ['docs.txt'],
    ]);
    expect((await repo.json('sync')).warnings).toEqual([]);
    expect(repo.head('docs')).toBe(origin.head('docs'));

    repo.commitOn('docs', 'Polish docs', { 'docs.txt': 'polished\n' });
    await repo.st('submit', '--branch', 'docs');
    await repo.st('merge', 'docs', ...site.quickly);

    // Gitea adds credits of its own.
    const bodyOf = (commit: string) =>
      origin
        .git('show', '--no-patch', '--format=%b', commit)
        .replace(/^Co-.*/gm, '')
        .trim();
    expect(bodyOf('main~')).toBe('');
    expect(bodyOf('main')).toBe(forge.kind.id === 'gitlab' ? '' : '* Add docs\n\n* Polish docs');
    expect(origin.subjects('main')).toHaveLength(4);
    expect(origin.files('main')).toEqual(['.st.yml', 'README.md', 'api.txt', 'docs.txt', 'ui.txt']);
    expect(origin.git('show', 'main:api.txt')).toBe('third');
    expect(repo.branches()).toEqual(['main']);
  });
}
