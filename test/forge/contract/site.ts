import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test, vi } from 'vitest';
import { connectForge } from '../../../src/forge/connect.js';
import { Clone } from '../../support/clone.js';
import { isolatedEnv } from '../../support/environment.js';
import type { OnFinished, Protection, TestForge } from './driver.js';
import { anyRequest, Relay } from './relay.js';

/** Like `test`, but each scenario gets a fresh repository on this forge. */
export function scenariosOn(forge: TestForge) {
  return (title: string, story: (site: Site) => Promise<void>) =>
    test(title, async ({ onTestFinished }) => story(await openSite(forge, onTestFinished)));
}

/** Retries until `look` stops throwing, for what a server does in the background. */
export function eventually<T>(look: () => Promise<T>) {
  return vi.waitFor(look, { timeout: 60_000, interval: 200 });
}

export type Site = Awaited<ReturnType<typeof openSite>>;

/** A repository on a forge, and the author's clone of it, with one commit on main. */
export async function openSite(forge: TestForge, onFinished: OnFinished) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'st-test-')));
  onFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
  const home = new Clone(root, { root, env: isolatedEnv(root) });
  const web = await forge.host(home, onFinished);
  let folders = 0;
  const repo = clone();

  const network = await Relay.to(web.apiUrl);
  onFinished(() => network.close());
  Object.assign(repo.env, {
    ST_FORGE: forge.kind.id,
    ST_FORGE_API_URL: network.apiUrl,
    ST_FORGE_REPO: web.repository.path,
    ST_FORGE_TOKEN: web.token,
  });
  const origin = new Clone(web.repository.gitDir, home.world);

  /** The newest PR from a branch of this name. */
  async function pull(head: string) {
    const found = (await web.pulls()).findLast((each) => each.head === head);
    if (!found) throw new Error(`There is no PR from ${head}`);
    return found;
  }

  /** A further clone, such as a colleague's. `st` acts as the author there too. */
  function clone(...flags: string[]) {
    const dir = join(root, `clone-${++folders}`);
    home.git('clone', '--quiet', '--template=', ...flags, web.repository.url, dir);
    return new Clone(dir, home.world);
  }

  /** Plays CI: from now on, each new tip of a branch gets this check before Stitch's next request. */
  async function runChecks(name: string, passes: (commit: string) => boolean = () => true) {
    const reports = new Map<string, Promise<void>>();
    const run = async () => {
      for (const commit of origin.git('for-each-ref', '--format=%(objectname)', 'refs/heads').split('\n')) {
        if (!reports.has(commit))
          reports.set(commit, web.reportCheck(commit, name, passes(commit) ? 'passed' : 'failed'));
        await reports.get(commit);
      }
    };
    await run();
    return network.intercept(anyRequest, { times: Infinity, run });
  }

  return {
    kind: forge.kind,
    /** The author's clone. */
    repo,
    /** The repository as the server has it. Only for reading. */
    origin,
    /** What other people see and do on the forge. */
    web,
    /** Stitch's requests to the API. */
    network,
    pull,
    clone,
    runChecks,

    numberOf: async (head: string) => (await pull(head)).number,

    /** Each PR, oldest first, as "api → main", "api merged" or "api closed". */
    async pulls() {
      return (await web.pulls()).map(({ head, base, state }) =>
        state === 'open' ? `${head} → ${base}` : `${head} ${state}`,
      );
    },

    /** Stacks a branch for each name, and opens their PRs with `st submit`. */
    async submitted(...names: string[]) {
      await repo.stack(...names);
      await repo.st('submit');
    },

    /** Returns the new commit. */
    colleaguePushes(branch: string, subject: string, files?: Record<string, string>) {
      const colleague = clone('--branch', branch);
      colleague.commit(subject, files);
      colleague.git('push', '--quiet', 'origin', branch);
      return colleague.head();
    },

    /** Protects main, approves every open PR, and passes the check `ci` on each tip there is or will be. */
    async greenAndApproved(protection: Protection = { checks: ['ci'], approvals: 1 }) {
      await web.protect('main', protection);
      for (const { number, state } of await web.pulls()) if (state === 'open') await web.approve(number);
      return runChecks('ci');
    },

    /** What a CI job starts from: one commit, detached, with no branch, metadata or git identity. */
    ciCheckout(number: number) {
      const env = Object.entries(repo.env).filter(([key]) => !/^GIT_(AUTHOR|COMMITTER)/.test(key));
      const job = new Clone(join(root, `job-${++folders}`), { root, env: Object.fromEntries(env) });
      mkdirSync(job.dir);
      job.git('init', '--quiet', '--template=');
      job.git('remote', 'add', 'origin', web.repository.url);
      job.git('fetch', '--quiet', '--depth=1', 'origin', forge.kind.headRef(number));
      job.git('checkout', '--quiet', '--detach', 'FETCH_HEAD');
      return job;
    },

    /** Flags that take the long waits out of `st merge`. */
    quickly: ['--interval', forge.isReal ? '0.3' : '0.01', '--settle', '0', '--timeout', '2'],

    /** Stitch's adapter for this repository. */
    connect() {
      const ignore = () => undefined;
      const reporter = { progress: ignore, note: ignore, warn: ignore, debug: ignore };
      const { signal } = new AbortController();
      const host = { cwd: repo.dir, env: repo.env, reporter, signal, interactive: false };
      const { apiUrl } = network;
      const location = { kind: forge.kind.id, host: new URL(apiUrl).host, apiUrl, repo: web.repository.path };
      return connectForge(location, { host });
    },
  };
}
