import { expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';

export function sharing(forge: TestForge) {
  const scenario = scenariosOn(forge);

  scenario('two clones share a stack: its order, their commits and a lock', async (site) => {
    const { repo: alice, origin, web } = site;
    await web.protect('main', { checks: [], approvals: 1 });
    await site.submitted('api', 'ui');
    const bob = site.clone();
    await bob.st('get', 'ui');

    alice.commitOn('api', 'Hers');
    await alice.st('reorder', 'ui', 'api');
    await alice.st('submit');
    bob.commitOn('api', 'His');
    expect((await bob.run('submit')).code).toBe(9);
    await bob.st('sync');
    await bob.st('submit');

    expect(await site.pulls()).toEqual(['api → ui', 'ui → main']);
    expect(origin.subjects('main..api')).toEqual(['His', 'Hers', 'Add api', 'Add ui']);

    await bob.st('lock', 'api');
    const locked = origin.head('api');
    await alice.st('sync');
    alice.commitOn('api', 'Later');
    await alice.st('submit');
    expect(origin.head('api')).toBe(locked);

    await bob.st('unlock', 'api');
    await alice.st('submit');
    expect(origin.head('api')).toBe(alice.head('api'));
  });
}
