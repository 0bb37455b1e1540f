import { randomUUID } from 'node:crypto';
import { appendFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { scratchFolder } from '../support/scene.js';
import { eventually, request, type Account, type GiteaServer } from './gitea-server.js';

type CheckState = 'pending' | 'success' | 'failure' | 'error' | 'warning' | 'skipped';

/** A repository on the real Gitea, and what people and CI do there without Stitch. */
export class GiteaRepo {
  constructor(
    readonly server: GiteaServer,
    /** `owner/name`. */
    readonly path: string,
  ) {}

  /** It belongs to `author`, and main holds a README. `reviewer` may write to it. */
  static async create(options = {}, server: GiteaServer = inject('gitea')) {
    const name = `shop-${randomUUID().slice(0, 8)}`;
    await request(server.url, `token ${server.tokens.admin}`, 'POST', '/admin/users/author/repos', {
      name,
      auto_init: true,
      readme: 'Default',
      default_branch: 'main',
      ...options,
    });
    const repo = new GiteaRepo(server, `author/${name}`);
    await repo.api('PUT', '/collaborators/reviewer', { permission: 'write' });
    return repo;
  }

  get apiUrl() {
    return `${this.server.url}/api/v1`;
  }

  get cloneUrl() {
    return `${this.server.url}/${this.path}.git`;
  }

  /** For reading only: Gitea learns of a change from its own hooks. */
  get gitDir() {
    return join(this.server.repositories, `${this.path}.git`);
  }

  /** For connecting to it with no clone. */
  get location() {
    return { kind: 'gitea', host: new URL(this.apiUrl).host, apiUrl: this.apiUrl, repo: this.path };
  }

  host(as: Account = 'author') {
    const [cwd, ignore] = [scratchFolder(), () => undefined];
    const reporter = { progress: ignore, note: ignore, warn: ignore, debug: ignore };
    return { cwd, env: { HOME: cwd, ST_FORGE_TOKEN: this.server.tokens[as] }, reporter, interactive: false };
  }

  /** `route` follows `/repos/{owner}/{name}`. */
  api(method: string, route: string, body?: object, as: Account | 'admin' = 'author') {
    const authorization = `token ${this.server.tokens[as]}`;
    return request(this.server.url, authorization, method, `/repos/${this.path}${route}`, body);
  }

  /** A clone in a home of its own, where git and `st` act as that account. Its `origin` reads the server's files. */
  clone(as: Account = 'author', ...flags: string[]) {
    const root = scratchFolder();
    const token = this.server.tokens[as];
    const env = { ...isolatedEnv(root), ST_FORGE: 'gitea', ST_FORGE_TOKEN: token } as Record<string, string>;
    appendFileSync(
      join(env.HOME, '.gitconfig'),
      `[http "${this.server.url}/"]\nextraHeader = Authorization: Basic ${btoa(`${as}:${token}`)}\n`,
    );
    symlinkSync(this.gitDir, join(root, 'origin.git'));
    new Clone(root, { root, env }).git('clone', '--quiet', '--template=', ...flags, this.cloneUrl, 'repo');
    return new Clone(join(root, 'repo'), { root, env });
  }

  /** It belongs to `forker`. */
  async fork() {
    return new GiteaRepo(this.server, (await this.api('POST', '/forks', {}, 'forker')).full_name);
  }

  /** `checks` are globs. `more` is as Gitea spells it, such as `dismiss_stale_approvals`. */
  protect({ branch = 'main', checks = [] as string[], approvals = 0, ...more } = {}) {
    return this.api('POST', '/branch_protections', {
      rule_name: branch,
      enable_push: true,
      enable_status_check: checks.length > 0,
      status_check_contexts: checks,
      required_approvals: approvals,
      ...more,
    });
  }

  setStatus(sha: string, context: string, state: CheckState, more = {}) {
    return this.api('POST', `/statuses/${sha}`, { context, state, ...more });
  }

  approve(number: number, as: Account = 'reviewer') {
    return this.api('POST', `/pulls/${number}/reviews`, { event: 'APPROVED' }, as);
  }

  requestChanges(number: number, body = 'Not like this.', as: Account = 'reviewer') {
    return this.api('POST', `/pulls/${number}/reviews`, { event: 'REQUEST_CHANGES', body }, as);
  }

  pull(number: number) {
    return this.api('GET', `/pulls/${number}`);
  }

  /** In any state, oldest first. At most 50. */
  async pulls() {
    return (await this.api('GET', '/pulls?state=all&limit=50')).toSorted((a, b) => a.number - b.number);
  }

  /** As a person does with the button, once Gitea has checked the PR. */
  async merge(number: number, style = 'squash', more = {}) {
    await eventually(`PR ${number} to be merged`, () =>
      this.api('POST', `/pulls/${number}/merge`, { Do: style, ...more }).then(
        () => true,
        (error) => (/try again later/.test(error.message) ? false : Promise.reject(error)),
      ),
    );
  }
}
