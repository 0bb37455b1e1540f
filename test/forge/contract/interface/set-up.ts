import { expect } from 'vitest';
import type { Interception } from '../relay.js';
import { eventually, type Site } from '../site.js';

export const UNTIDY_TITLE = 'Café ☕ "quoted" <b>&amp; `code` \\ 100% $HOME';
/** Some forges run such lines as commands. */
export const UNTIDY_TEXT = `${UNTIDY_TITLE}\n\n/close\n/title Taken over\n\n<!-- hidden {"a":1} -->\n\n    indented\n\n日本語`;
export const UNTIDY_BRANCHES = ['me/é#1+a&b=c', 'fix/100%25,{x}"y"'];

export const FAULTS: Record<string, Interception | null> = {
  'is answered': null,
  'goes through, and is answered with a 502': { when: 'after', status: 502 },
  'goes through, and the connection drops': { when: 'after', drop: true },
  'is lost on the way': { drop: true },
};

export const headsOf = (pullRequests) => pullRequests.map(({ head }) => head).sort();

/** Pushes `main <- api <- ui`, `rival`, which conflicts with api, and a copy of api for each further name. */
export async function connected(site: Site, ...copies: string[]) {
  const { repo } = site;
  for (const [branch, parent, file] of [
    ['api', 'main', 'api.txt'],
    ['ui', 'api', 'ui.txt'],
    ['rival', 'main', 'api.txt'],
  ]) {
    repo.git('switch', '--quiet', '--create', branch, parent);
    repo.commit(`Add ${branch}`, { [file]: `${branch}\n` });
  }
  repo.git(
    'push',
    '--quiet',
    'origin',
    'api',
    'ui',
    'rival',
    ...copies.map((name) => `api:refs/heads/${name}`),
  );
  const forge = await site.connect();
  const read = async (number: number) =>
    (await forge.pullRequests({ numbers: [number], comments: true, status: true }))[0];
  return {
    forge,
    read,
    open: (head: string, base = 'main', fields = {}) =>
      forge.createPullRequest({ title: head, body: '', head, base, draft: false, ...fields }),
    /** Waits until the status has these fields. */
    expectStatus: (number: number, fields: object) =>
      eventually(async () => expect((await read(number)).status).toMatchObject(fields)),
    /** Asks again while the forge says to. */
    merge: (number: number, sha: string, method: 'squash' | 'merge' | 'rebase' = 'squash') =>
      eventually(async () => {
        const outcome = await forge.merge(number, { sha, method });
        expect(outcome).not.toMatchObject({ reason: 'retry' });
        return outcome;
      }),
  };
}
