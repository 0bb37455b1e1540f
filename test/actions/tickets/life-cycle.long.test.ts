import { expect, onTestFinished, test } from 'vitest';
import { startJira } from '../../fakes/jira/index.js';
import { startLinear } from '../../fakes/linear/index.js';
import { scene } from '../../support/scene.js';
import { ciCheckout } from '../merge/ci-checkout.js';
import { merge } from '../merge/stacks.js';
import { newTicket, statusOf, workOn } from './desk.js';

/** A repository on the local GitHub whose committed settings choose this tracker. */
async function using(provider: string) {
  const repo = await scene()
    .commit('Choose a tracker', { '.st.yml': `tickets: { provider: ${provider}, keys: [ENG] }\n` })
    .withGitHub();
  const server =
    provider === 'jira'
      ? await startJira({ flavor: 'cloud' })
      : provider === 'linear'
        ? await startLinear()
        : null;
  if (server) onTestFinished(() => server.close());
  Object.assign(repo.env, server?.env);
  return { repo, server };
}

test.each(['git', 'github', 'jira', 'linear'])(
  'on %s, a ticket is started, reviewed, and closed only by its last branch, from CI',
  async (provider) => {
    const { repo } = await using(provider);
    const id = await newTicket(repo, 'Add refunds');
    await workOn(repo, id, 'api');
    await repo.stack('ui');
    expect(await statusOf(repo, id)).toBe('doing');

    await repo.st('submit', '--only', '--branch', 'api', '--draft');
    expect(await statusOf(repo, id)).toBe('doing');
    await repo.st('submit', '--only', '--branch', 'api', '--ready');
    const api = repo.github.pull('api');
    expect((await repo.json('ticket', 'show')).data).toMatchObject({
      status: 'review',
      branches: ['api', 'ui'],
      pullRequests: [expect.stringMatching(`/${api.number}$`)],
    });

    const first = await merge(ciCheckout(repo, api.number), String(api.number));
    expect(first).toMatchObject({ code: 0, warnings: [], data: { tickets: [] } });
    await repo.st('sync');
    expect(await statusOf(repo, id)).toBe('review');

    await repo.st('submit');
    const ui = repo.github.pull('ui');
    const last = await merge(ciCheckout(repo, ui.number, 'second'), String(ui.number));
    expect(last).toMatchObject({
      code: 0,
      warnings: [],
      data: { tickets: [{ id, status: 'done', queued: false }] },
    });
    expect(await repo.json('sync')).toMatchObject({ warnings: [], data: { deleted: ['ui'], tickets: [] } });
    expect(await statusOf(repo, id)).toBe('done');
  },
);

test.each(['git', 'jira'])(
  'on %s, sync closes the ticket of a web merge, and undo walks each move back though it was sent',
  async (provider) => {
    const { repo } = await using(provider);
    const id = await newTicket(repo, 'Add refunds');
    await workOn(repo, id, 'api');
    await repo.st('submit');
    repo.github.merge('api', 'squash');
    await repo.st('sync');
    const seen = [await statusOf(repo, id)];

    expect((await repo.json('undo')).code).toBe(provider === 'git' ? 0 : 5);
    if (provider !== 'git') await repo.st('undo', '--yes');
    seen.push((await repo.json('ls')).data.branches[0].ticket.status);
    await repo.st('undo', '--yes');
    seen.push(await statusOf(repo, id));
    await repo.st('redo', '--yes');
    seen.push(await statusOf(repo, id));

    expect(seen).toEqual(['done', 'review', 'doing', 'review']);
  },
);

test.each(['jira', 'linear'])(
  'with %s down, git work succeeds, and each queued update is reported and later sent exactly once',
  async (provider) => {
    const { repo, server } = await using(provider);
    const id = await newTicket(repo, 'Add refunds');
    server.down = true;
    repo.write({ 'api.txt': 'api' });

    const created = await repo.json('create', 'api', '-t', id, '-am', 'Add api');
    const submitted = await repo.json('submit');
    await repo.st('submit');

    expect(created).toMatchObject({ code: 0, data: { tickets: [{ id, status: 'doing', queued: true }] } });
    expect(submitted).toMatchObject({ code: 0, warnings: [expect.stringContaining(`3 updates to ${id}`)] });
    expect((await repo.json('ls')).data.branches[0].ticket).toMatchObject({
      title: 'Add refunds',
      status: 'review',
    });
    expect((await repo.json('ticket', 'status', id, 'done')).code).toBe(4);

    server.down = false;
    const before = server.requests.length;
    for (const command of ['sync', 'sync', 'submit']) expect((await repo.json(command)).warnings).toEqual([]);
    expect(server.requests.slice(before).filter(({ writes }) => writes)).toHaveLength(3);
    expect((await repo.json('ticket', 'show')).data).toMatchObject({
      status: 'review',
      pullRequests: [expect.any(String)],
    });
  },
);

test("a branch, its PR and the stack's links name only their own ticket", async () => {
  const { repo, server } = await using('linear');
  const [first, second] = [await newTicket(repo, 'First'), await newTicket(repo, 'Second')];
  await workOn(repo, first, `${first}-api`);
  await repo.st('ticket', 'status', first, 'done');
  repo.write({ 'ui.txt': 'ui' });
  await repo.st(
    'create',
    '-t',
    second,
    '-am',
    `Follow up on ${first}`,
    '-m',
    `Builds on ${first.toLowerCase()}, for ${second}.`,
  );

  await repo.st('submit');

  const { head, title, body, comments } = repo.github.pull(2);
  expect([head, title]).toEqual([`${second}-follow-up-on`, `[${second}] Follow up on ENG\u20111`]);
  expect(JSON.stringify([body, comments])).not.toMatch(new RegExp(first, 'i'));
  expect(body).toContain(`for ${second}.`);
  expect([await statusOf(repo, first), server.issue(first).attachments.length]).toEqual(['done', 1]);
});

test('a closing keyword on a partial PR is warned of, and a merge into the parent closes nothing', async () => {
  const { repo } = await using('github');
  const id = await newTicket(repo, 'Add refunds');
  repo.write({ 'api.txt': 'api' });
  await repo.st('create', 'api', '-t', id, '-am', 'Add api', '-m', `Closes ${id}`);
  await repo.stack('ui');
  expect((await repo.json('submit')).warnings).toEqual([expect.stringContaining(`closes ${id} before`)]);

  repo.github.merge('ui', 'squash');
  await repo.st('sync');

  expect(await statusOf(repo, id)).toBe('review');
});

test('two clones that edit the built-in tickets at once lose nothing', async () => {
  const repo = await scene().withRemote();
  const id = await newTicket(repo, 'Shared');
  await repo.st('sync');
  const colleague = repo.clone();
  await colleague.st('sync');
  await repo.st('ticket', 'edit', id, '--title', 'Renamed', '--label', 'api');
  await colleague.st('ticket', 'comment', id, 'From the colleague');
  await colleague.st('ticket', 'edit', id, '--label', 'ui');
  const theirs = await newTicket(colleague, 'Theirs');

  const syncs = await Promise.all([repo.json('sync'), colleague.json('sync')]);
  expect(syncs.map(({ warnings }) => warnings)).toEqual([[], []]);

  for (const clone of [repo, colleague]) {
    await clone.st('sync');
    const { data } = await clone.json('ticket', 'show', id);
    // The order of merged labels follows the commits' hashes.
    expect({ ...data, labels: data.labels.toSorted() }).toMatchObject({
      title: 'Renamed',
      labels: ['api', 'ui'],
      comments: [{ body: 'From the colleague' }],
    });
    expect(await statusOf(clone, theirs)).toBe('todo');
    expect(clone.head('refs/st/tickets')).toBe(repo.origin.head('refs/st/tickets'));
  }
});
