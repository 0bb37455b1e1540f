import { github as kind } from '../../../../src/forge/github/kind.js';
import { startGitHub } from '../../../fakes/github/index.js';
import type { TestForge } from '../driver.js';
import { bareRepository, forbidForcePushes } from './bare-repository.js';

const logins = { author: 'developer', reviewer: 'reviewer', colleague: 'colleague' };
const CHECK_STATES = { pending: 'in_progress', passed: 'success', failed: 'failure' } as const;

/** The tests' GitHub. */
export const github: TestForge = {
  kind,
  isReal: false,
  namesRequiredChecks: true,
  hasQueue: true,
  pageSize: 100,
  templatePath: '.github/pull_request_template.md',

  async host(home, onFinished) {
    const repository = bareRepository(home, 'acme/shop');
    const settings = { collaborators: Object.values(logins) };
    const server = await startGitHub({ gitDir: repository.gitDir, repo: repository.path, settings });
    onFinished(() => server.close());

    return {
      repository,
      apiUrl: server.url,
      token: 'test-token',
      logins,

      pulls: async () =>
        server.pulls().map((pull) => ({
          ...pull,
          body: pull.body ?? '',
          fromFork: pull.headRepo !== repository.path,
          reviewers: pull.requestedReviewers,
        })),
      async openPull({ head, fork, ...fields }) {
        const owner = fork ? `${fork.path.split('/')[0]}:` : '';
        return server.openPull({ ...fields, head: owner + head, author: logins.colleague }).number;
      },
      editPull: async (number, edit) => void server.editPull(number, edit),
      merge: async (number, method) => void server.merge(number, method),
      comment: async (number, body) => void server.comment(number, body, logins.reviewer),
      commentOnLine: async (number, comment) => void server.lineComment(number, comment),
      approve: async (number) => void server.review(number, 'approved'),
      requestChanges: async (number) => void server.review(number, 'changes_requested'),
      reportCheck: async (commit, name, state) => server.check(commit, name, CHECK_STATES[state]),

      protect: async (branch, { checks = [], approvals = 0, dismissesApprovals = false, upToDate = false }) =>
        server.protect(branch, {
          requiredChecks: checks,
          requiredApprovals: approvals,
          dismissStaleReviews: dismissesApprovals,
          strict: upToDate,
          enforceAdmins: true,
        }),
      forbidForcePushes: async (branch) => forbidForcePushes(home, repository, branch),
      allowOnly: async (method) => void (server.settings.mergeMethods = [method]),
      deleteBranchesOnMerge: async () => void (server.settings.deleteBranchOnMerge = true),
      async deleteBranch(branch) {
        const isMerged = server.pulls().some(({ head, state }) => head === branch && state === 'merged');
        server.deleteBranch(branch, { via: isMerged ? 'button' : 'api' });
      },
      async fork(owner) {
        const fork = bareRepository(home, `${logins[owner]}/shop`, repository.gitDir);
        server.addFork({ gitDir: fork.gitDir, repo: fork.path });
        return fork;
      },
      rename: async (name) => server.renameRepository(`acme/${name}`),
      queue: {
        turnOn: async () => server.ruleset('main', { queue: true }),
        advance: async () => void server.advanceQueue(),
      },

      openIssue: async (title) => server.openIssue({ title }),
      async issue(number) {
        const { state, title, body, comments } = server.issue(number);
        return { open: state === 'open', title, body: body ?? '', comments };
      },
    };
  },
};
