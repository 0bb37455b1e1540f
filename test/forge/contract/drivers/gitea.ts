import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import type { MergeMethod } from '../../../../src/forge/forge.js';
import { gitea as kind } from '../../../../src/forge/gitea/kind.js';
import { GiteaRepo } from '../../../real/gitea-repo.js';
import { request, type GiteaServer } from '../../../real/gitea-server.js';
import type { Pull, Repository, TestForge } from '../driver.js';

const logins = { author: 'author', reviewer: 'reviewer', colleague: 'forker' } as const;
const CHECK_STATES = { pending: 'pending', passed: 'success', failed: 'failure' } as const;
const DRAFT_PREFIX = /^WIP: */;

const loginsOf = (users) => (users ?? []).map(({ login }) => login);
const describeRepository = ({ path, cloneUrl, gitDir }: GiteaRepo): Repository => ({
  path,
  url: cloneUrl,
  gitDir,
});

/**
 * Each of Gitea's hooks starts the whole program, which is most of what a scenario costs. It then does nothing for
 * the server's own bookkeeping pushes, and `update` guards only refs/pull, so those starts are spared.
 */
function skipIdleHooks({ gitDir }: GiteaRepo) {
  const isInternal = 'test "$GITEA_INTERNAL_PUSH" = true';
  for (const [name, isIdle] of [
    ['pre-receive', isInternal],
    ['post-receive', isInternal],
    ['update', `${isInternal} || test "\${1#refs/pull/}" = "$1"`],
  ]) {
    const hook = join(gitDir, 'hooks', name);
    writeFileSync(
      hook,
      readFileSync(hook, 'utf8').replace('\n', () => `\n${isIdle} && exit 0\n`),
    );
  }
}

/** The real Gitea of `npm run test:real`. The repository is the site admin's, so the author is no admin of it. */
export const gitea: TestForge = {
  kind,
  isReal: true,
  namesRequiredChecks: true,
  hasQueue: false,
  pageSize: 50,
  templatePath: '.gitea/pull_request_template.md',

  async host(home) {
    const server: GiteaServer = inject('gitea');
    const fields = { name: `shop-${randomUUID().slice(0, 8)}`, auto_init: true, readme: 'Default' };
    const created = await request(server.url, `token ${server.tokens.admin}`, 'POST', '/user/repos', fields);
    const repo = new GiteaRepo(server, created.full_name);
    skipIdleHooks(repo);
    const asAdmin = (method: string, route: string, body?: object) => repo.api(method, route, body, 'admin');
    const letWrite = (place: GiteaRepo, login: string) =>
      place.api('PUT', `/collaborators/${login}`, { permission: 'write' }, 'admin');
    for (const login of Object.values(logins)) await letWrite(repo, login);
    const signIn = `Authorization: Basic ${btoa(`${logins.author}:${server.tokens.author}`)}`;
    home.git('config', '--global', `http.${server.url}/.extraHeader`, signIn);

    const commentsOn = async (number: number) =>
      (await repo.api('GET', `/issues/${number}/comments`)).map(({ user, body }) => ({
        author: user.login,
        body,
      }));
    const describePull = async (pull): Promise<Pull> => ({
      number: pull.number,
      state: pull.merged ? 'merged' : pull.state,
      draft: pull.draft,
      title: pull.title.replace(DRAFT_PREFIX, ''),
      body: pull.body,
      base: pull.base.label,
      head: pull.head.label,
      fromFork: pull.head.repo_id !== pull.base.repo_id,
      labels: pull.labels.map(({ name }) => name),
      assignees: loginsOf(pull.assignees),
      reviewers: loginsOf(pull.requested_reviewers),
      comments: await commentsOn(pull.number),
    });

    return {
      repository: describeRepository(repo),
      apiUrl: repo.apiUrl,
      token: server.tokens.author,
      logins,

      pulls: async () => Promise.all((await repo.pulls()).map(describePull)),
      async openPull({ head, fork, ...fields }) {
        const owner = fork ? `${fork.path.split('/')[0]}:` : '';
        const pull = { ...fields, title: head, head: owner + head };
        return (await repo.api('POST', '/pulls', pull, logins.colleague)).number;
      },
      editPull: (number, edit) => repo.api('PATCH', `/pulls/${number}`, edit),
      merge: (number, method) => repo.merge(number, method),
      comment: (number, body) => repo.api('POST', `/issues/${number}/comments`, { body }, logins.reviewer),
      commentOnLine(number, { path, line, body }) {
        const review = { event: 'COMMENT', comments: [{ path, body, new_position: line }] };
        return repo.api('POST', `/pulls/${number}/reviews`, review, logins.reviewer);
      },
      approve: (number) => repo.approve(number),
      requestChanges: (number) => repo.requestChanges(number),
      reportCheck: (commit, name, state) => repo.setStatus(commit, name, CHECK_STATES[state]),

      protect: (branch, { checks = [], approvals = 0, dismissesApprovals = false, upToDate = false }) =>
        asAdmin('POST', '/branch_protections', {
          rule_name: branch,
          enable_push: true,
          enable_status_check: checks.length > 0,
          status_check_contexts: checks,
          required_approvals: approvals,
          dismiss_stale_approvals: dismissesApprovals,
          block_on_outdated_branch: upToDate,
        }),
      forbidForcePushes: (branch) =>
        asAdmin('POST', '/branch_protections', { rule_name: branch, enable_push: true }),
      allowOnly: (method: MergeMethod) =>
        asAdmin('PATCH', '', {
          has_pull_requests: true,
          default_merge_style: method,
          allow_squash_merge: method === 'squash',
          allow_merge_commits: method === 'merge',
          allow_rebase: method === 'rebase',
          allow_rebase_explicit: false,
          allow_fast_forward_only_merge: false,
        }),
      deleteBranchesOnMerge: () =>
        asAdmin('PATCH', '', { has_pull_requests: true, default_delete_branch_after_merge: true }),
      deleteBranch: (branch) => repo.api('DELETE', `/branches/${branch}`),
      async fork(owner) {
        const fork = new GiteaRepo(server, (await repo.api('POST', '/forks', {}, logins[owner])).full_name);
        // Git signs in as the author in every clone.
        if (owner !== 'author') await letWrite(fork, logins.author);
        return describeRepository(fork);
      },
      rename: (name) => asAdmin('PATCH', '', { name }),

      openIssue: async (title) => (await repo.api('POST', '/issues', { title })).number,
      async issue(number) {
        const { state, title, body } = await repo.api('GET', `/issues/${number}`);
        return { open: state === 'open', title, body, comments: await commentsOn(number) };
      },
    };
  },
};
