import type { MergeMethod } from '../../../../src/forge/forge.js';
import { gitlab as kind } from '../../../../src/forge/gitlab/kind.js';
import { startGitLab } from '../../../fakes/gitlab/index.js';
import type { TestForge } from '../driver.js';
import { bareRepository, forbidForcePushes } from './bare-repository.js';

const logins = { author: 'developer', reviewer: 'reviewer', colleague: 'colleague' };
const JOB_STATES = { pending: 'running', passed: 'success', failed: 'failed' } as const;
const METHOD_SETTINGS: Record<MergeMethod, object> = {
  squash: { mergeMethod: 'ff', squashOption: 'always' },
  merge: { mergeMethod: 'merge', squashOption: 'never' },
  rebase: { mergeMethod: 'ff', squashOption: 'never' },
};

/** The tests' GitLab, on a paid tier, with the project in a subgroup. */
export const gitlab: TestForge = {
  kind,
  isReal: false,
  namesRequiredChecks: false,
  hasQueue: true,
  pageSize: 100,
  templatePath: '.gitlab/merge_request_templates/Default.md',

  async host(home, onFinished) {
    const repository = bareRepository(home, 'acme/web/shop');
    const server = await startGitLab({
      gitDir: repository.gitDir,
      repo: repository.path,
      settings: {
        members: [...Object.values(logins), 'maintainer'],
        resetApprovalsOnPush: false,
        removeSourceBranchAfterMerge: false,
      },
    });
    onFinished(() => server.close());
    const set = async (settings: object) => void Object.assign(server.settings, settings);

    return {
      repository,
      apiUrl: server.url,
      token: 'test-token',
      logins,

      pulls: async () =>
        server.mrs().map((mr) => ({
          ...mr,
          number: mr.iid,
          state: mr.state === 'opened' ? 'open' : mr.state,
          title: mr.title.replace(/^Draft: /, ''),
          body: mr.description ?? '',
          base: mr.target,
          head: mr.source,
          fromFork: mr.sourceProject !== repository.path,
        })),
      openPull: async ({ head, base, body, fork }) =>
        server.openMr({
          source: head,
          target: base,
          description: body,
          fork: fork?.path,
          author: logins.colleague,
        }).iid,
      async editPull(number, { title, body, base, state }) {
        const event = state && (state === 'open' ? 'reopen' : 'close');
        server.editMr(number, { title, description: body, target: base, stateEvent: event });
      },
      merge: async (number, method) =>
        void server.merge(number, { squash: method === 'squash', removeSource: false }),
      comment: async (number, body) => void server.comment(number, body),
      commentOnLine: async (number, comment) => void server.lineComment(number, comment),
      approve: async (number) => void server.review(number, 'approved'),
      requestChanges: async (number) => void server.review(number, 'requested_changes'),
      async reportCheck(commit, name, state) {
        // A pipeline belongs to a branch as well as a commit.
        const mr = server.mrs().find(({ sha, state }) => sha === commit && state === 'opened');
        server.job(mr?.source ?? commit, name, JOB_STATES[state]);
      },

      async protect(branch, { checks = [], approvals = 0, dismissesApprovals = false, upToDate }) {
        server.protect(branch);
        if (approvals > 0) server.requireApprovals(approvals, { branches: [branch] });
        await set({ pipelineMustSucceed: checks.length > 0, resetApprovalsOnPush: dismissesApprovals });
        if (upToDate) await set({ mergeMethod: 'rebase_merge' });
      },
      forbidForcePushes: async (branch) => forbidForcePushes(home, repository, branch),
      allowOnly: (method) => set(METHOD_SETTINGS[method]),
      deleteBranchesOnMerge: () => set({ removeSourceBranchAfterMerge: true }),
      deleteBranch: async (branch) => server.deleteBranch(branch),
      async fork(owner) {
        const fork = bareRepository(home, `${logins[owner]}/shop`, repository.gitDir);
        server.addFork({ gitDir: fork.gitDir, repo: fork.path });
        return fork;
      },
      rename: async (name) => server.moveProject(`acme/web/${name}`),
      queue: {
        turnOn: () => set({ mergeTrains: true, mergedResultsPipelines: true }),
        advance: async () => void server.advanceTrain(),
      },

      openIssue: async (title) => server.openIssue({ title }),
      async issue(number) {
        const { state, title, description, comments } = server.issue(number);
        return { open: state === 'opened', title, body: description ?? '', comments };
      },
    };
  },
};
