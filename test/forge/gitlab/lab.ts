import { connectForge } from '../../../src/forge/connect.js';
import { scene } from '../../support/scene.js';

/** Flags that take the real waits out of a merge. */
export const QUICK = ['--interval', '0.01', '--settle', '0'];

/** A stack on the local GitLab, not yet submitted. */
export function onGitLab(names: string[], settings = {}) {
  return scene()
    .stack(...names)
    .withGitLab()
    .also((repo) => Object.assign(repo.gitlab.settings, settings));
}

/** What the adapter needs to reach a scene's GitLab with no command around it. */
export function reach({ env, dir, gitlab }) {
  const warnings: string[] = [];
  const reporter = { progress() {}, note() {}, debug() {}, warn: (text) => warnings.push(text) };
  const host = { cwd: dir, env, reporter, interactive: false };
  const location = {
    kind: 'gitlab',
    host: new URL(gitlab.url).host,
    apiUrl: gitlab.url,
    repo: env.ST_FORGE_REPO,
  };
  // The published budget would pace the many notes of a property test.
  return { location, warnings, host, settings: { forge: { writesPerMinute: 10_000 } } };
}

/** The adapter, with `api` open as !1. */
export async function withOneOpen(settings = {}) {
  const repo = await onGitLab(['api'], settings);
  repo.git('push', '--quiet', 'origin', 'api');
  repo.gitlab.openMr({ source: 'api' });
  const caller = reach(repo);
  const forge = await connectForge(caller.location, caller);
  const status = async () => (await forge.pullRequests({ numbers: [1], status: true }))[0].status;
  return { ...caller, repo, gitlab: repo.gitlab, forge, status };
}

export const states = (repo) =>
  repo.gitlab
    .mrs()
    .map(({ source, state, target }) => `${source} ${state === 'opened' ? `→ ${target}` : state}`);

export const writes = (repo) => repo.gitlab.requests.filter(({ method }) => method !== 'GET');
