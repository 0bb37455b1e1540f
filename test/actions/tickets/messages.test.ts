import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { newTicket, statusOf } from './desk.js';

const FILE = '.tickets/tk-a1b2.md';
const TICKET = '---\nid: tk-a1b2\nstatus: open\ndeps: []\n---\n# Add refunds\n';

test('sync names the tickets that travel, and tells the clone that pushed first of its lost claim', async () => {
  const repo = await scene().withRemote();
  const id = await newTicket(repo, 'Add refunds');
  expect((await repo.json('sync', '--dry-run')).data.ticketExchange).toEqual({ received: [], sent: [id] });
  expect((await repo.st('sync')).stdout).toBe(`✓ Sent changes to 1 ticket: ${id}\n`);
  const colleague = repo.clone();
  expect((await colleague.st('sync')).stdout).toBe(`✓ Received changes to 1 ticket: ${id}\n`);

  await colleague.st('ticket', 'claim', id, '--as', 'early');
  await repo.st('ticket', 'claim', id, '--as', 'late');
  await repo.st('sync');
  await colleague.st('sync');

  expect((await repo.json('sync')).warnings).toEqual([`${id}: late has lost the claim to early.`]);
  expect(await repo.st('sync')).toMatchObject({ stdout: 'Everything is up to date.\n', stderr: '' });
});

test('ticket files: blocked keeps a queued start', async () => {
  const repo = await scene().commit('Add a ticket', {
    '.st.yml': 'tickets: { provider: files }\n',
    [FILE]: TICKET,
  });
  await repo.st('ticket', 'start', 'tk-a1b2');

  const { warnings } = await repo.json('ticket', 'status', 'tk-a1b2', 'blocked');

  expect(warnings).toEqual([expect.stringContaining('has no blocked state, so tk-a1b2 is in_progress')]);
  expect(repo.read(FILE)).toContain('status: in_progress\n');
});

test('a finished ticket loses its claim, and starting it warns', async () => {
  const repo = await scene();
  const id = await newTicket(repo, 'Add refunds');
  await repo.st('ticket', 'claim', id, '--as', 'colleague');
  await repo.st('ticket', 'status', id, 'done');

  expect((await repo.json('ticket', 'start', id)).warnings).toEqual([
    `${id} is done, and stays so. \`st ticket status ${id} doing\` reopens it.`,
  ]);
  expect([(await repo.json('ticket', 'show', id)).data.claim, await statusOf(repo, id)]).toEqual([
    null,
    'done',
  ]);
  expect((await repo.json('ticket', 'validate')).code).toBe(0);
});

test('mistakes are named, with the way out', async () => {
  const repo = await scene().commit('Add a ticket', { [FILE]: TICKET });
  const said = async (...args) => (await repo.run('ticket', ...args)).stderr;

  expect(await said('claim', '--minutes', '0')).toMatch(/1 or more.*--release/s);
  expect(await said('comment', 'Halfway there')).toMatch(/"Halfway there" was taken as the ticket's id.*-m/s);
  expect(await said('new', '')).toContain('The title is empty.');
  expect(await said('show', 'c75e77')).toContain('did you mean T-c75e77?');
  expect(await said('ls')).toContain('tickets.provider files');
});
