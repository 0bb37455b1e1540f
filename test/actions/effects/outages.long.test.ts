import { describe, expect, test } from 'vitest';
import { withMarker } from '../../../src/forge/marker.js';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';
import { ciCheckout, greenAndApproved, openStack } from '../merge/ci-checkout.js';
import { merge, pulls } from '../merge/stacks.js';
import { sweepOutages } from './outage.js';

/** The tickets are GitHub issues, so that their requests fail too. Issue 1 is the ticket. */
const withTicket = () =>
  scene()
    .commit('Choose a tracker', { '.st.yml': 'tickets: { provider: github }\n' })
    .withGitHub()
    .also((repo) => repo.github.openIssue({ title: 'Add refunds' }));

function onGitHub(repo: Clone) {
  const { state, labels, comments } = repo.github.issue(1);
  return {
    pulls: pulls(repo),
    texts: repo.github.pulls().map(({ title, body, draft, labels, comments }) => ({
      ...{ title, body, draft, labels },
      comments: comments.map((comment) => comment.body),
    })),
    branches: repo.origin.branches(),
    ticket: { state, labels, comments: comments.length },
  };
}

/** `ui` has a PR on main, and `api`, which has the ticket, has just been put beneath it. */
async function halfSubmitted() {
  const repo = await withTicket().stack('ui').submitted();
  await repo.st('trunk');
  await repo.branch('api', { 'api.txt': 'api\n' }, '-t', '#1');
  await repo.st('track', 'ui', '--parent', 'api');
  const local = (branch: string) => {
    const { prInfo, ...rest } = repo.metadata(branch);
    return { ...rest, head: repo.head(branch), number: prInfo?.number };
  };
  const state = () => ({ ...onGitHub(repo), remote: repo.origin.refs(), local: ['api', 'ui'].map(local) });
  return { repo, state };
}

const SUBMIT = ['submit', '--branch', 'ui', '--title', 'Show refunds'];
const oneComment = { comments: [expect.stringContaining('Stack')] };

describe('when GitHub fails at any request, before or after its effect', { timeout: 900_000 }, () => {
  test('a rerun finishes a submit', () =>
    sweepOutages(
      async () => {
        const story = await halfSubmitted();
        return { ...story, run: () => story.repo.run(...SUBMIT) };
      },
      {
        pulls: { ui: 'on api', api: 'on main' },
        texts: [{ title: 'Show refunds', ...oneComment }, oneComment],
        ticket: { state: 'open', labels: [expect.stringContaining('review')], comments: 1 },
      },
    ));

  test('a rerun finishes an undo', () =>
    sweepOutages(
      async () => {
        const story = await halfSubmitted();
        const { repo } = story;
        await repo.st(...SUBMIT);
        return {
          ...story,
          run: () => repo.run('undo', '--yes'),
          afterSuccess: () => repo.st('ticket', 'reconcile'),
        };
      },
      {
        pulls: { ui: 'on main', api: 'closed' },
        texts: [{ title: 'Add ui' }, {}],
        branches: ['main', 'ui'],
        ticket: { state: 'open', labels: [expect.not.stringContaining('review')] },
      },
    ));

  test('a rerun finishes a sync, and closes the ticket of what has landed', () =>
    sweepOutages(
      async () => {
        const repo = await withTicket();
        await repo.branch('api', { 'api.txt': 'api\n' }, '-t', '#1');
        await repo.st('submit');
        repo.github.merge('api', 'squash');
        return {
          repo,
          run: () => repo.run('sync'),
          state: () => ({ ...onGitHub(repo), local: repo.branches() }),
        };
      },
      { local: ['main'], ticket: { state: 'closed', labels: [] } },
    ));

  test('a rerun finishes a cascade of two PRs of three, and none merges unchecked', () =>
    sweepOutages(
      async () => {
        const repo = await withTicket();
        const { github } = repo;
        openStack(repo, ['a', 'b', 'c']);
        github.editPull('b', {
          body: withMarker('', { base: null, parent: null, ticket: '#1', more: false }),
        });
        greenAndApproved(repo)();
        // A new head passes only after its checks have been read once, so a merge that does not wait is caught.
        const unchecked = new Set();
        github.onPush(({ sha, branch }) => {
          if (branch === 'main') return;
          unchecked.add(sha);
          github.intercept(({ body }) => /statusCheckRollup/.test(body?.query ?? ''), {
            when: 'after',
            run: () => unchecked.delete(sha) && github.check(sha, 'ci', 'success'),
          });
        });
        const mergedUnchecked = [];
        github.onPullEvent(
          ({ pull }) =>
            pull.state === 'merged' && unchecked.has(pull.headSha) && mergedUnchecked.push(pull.number),
        );
        const ci = ciCheckout(repo, 3);
        const state = () => ({
          ...onGitHub(repo),
          // The marked blocks name commits, which the forge stamps with the time.
          texts: github.pulls().flatMap(({ comments }) => comments),
          trunk: repo.origin.subjects('main'),
          remainder: repo.origin.subjects('main..c'),
          mergedUnchecked,
        });
        return { repo, run: () => merge(ci, '3', '--when-ready'), state };
      },
      {
        pulls: { a: 'merged', b: 'merged', c: 'on main' },
        texts: [],
        branches: ['c', 'main'],
        trunk: ['Add b (#3)', 'Add a (#2)', 'Choose a tracker', 'Start'],
        remainder: ['Finish c', 'Add c'],
        mergedUnchecked: [],
        ticket: { state: 'closed' },
      },
    ));
});
