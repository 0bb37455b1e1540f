import { describe, expect, test } from 'vitest';
import { isTicketId } from '../../src/tickets/link.js';
import type { Tracker } from '../../src/tickets/tracker.js';

export interface Subject {
  /** A tracker with no tickets. */
  open(): Promise<Tracker>;
  /** Well formed for this tracker, but no ticket's. */
  unknownId: string;
  /** What its format has no place for. */
  lacks?: ('review' | 'blocked' | 'canceled' | 'dependsOn' | 'labels' | 'priority')[];
}

const AWKWARD = 'Résumé: "quotes", \'#1\' & <b>tags</b> \\ 日本語 {{x}} OR 1=1';
const invalid = { code: 'invalid' };

/** What every tracker must do. */
export function trackerContract(name: string, { open, unknownId, lacks = [] }: Subject) {
  describe(`the ${name} tracker keeps the contract`, () => {
    test('a new ticket is todo, and is found, listed and shown with its text as it was given', async () => {
      const tracker = await open();
      expect(await tracker.list({})).toEqual([]);
      const body = `First line.\n\n${AWKWARD}`;
      const made = await tracker.create({ title: AWKWARD, body });

      expect(made).toMatchObject({
        title: AWKWARD,
        status: 'todo',
        kind: 'work',
        dependsOn: [],
        claim: null,
      });
      expect([isTicketId(made.id), tracker.parseId(made.id)]).toEqual([true, made.id]);
      expect(await tracker.list({})).toEqual([made]);
      expect(await tracker.find([made.id, unknownId])).toEqual(new Map([[made.id, made]]));
      expect(await tracker.show(made.id)).toMatchObject({ ...made, body, comments: [], pullRequests: [] });
    });

    test('an unknown ticket is invalid, and text that is no id is not taken for one', async () => {
      const tracker = await open();
      for (const text of ['', 'two words', '../../etc/passwd', 'A-1" OR x', '--help'])
        expect(tracker.parseId(text), text).toBeNull();
      await expect(tracker.show(unknownId)).rejects.toMatchObject(invalid);
      await expect(tracker.setStatus(unknownId, 'done')).rejects.toMatchObject(invalid);
      await expect(tracker.comment(unknownId, 'text')).rejects.toMatchObject(invalid);
    });

    test('it moves through every state and back, in any spelling, and twice is as once', async () => {
      const tracker = await open();
      const { id } = await tracker.create({ title: 'Move me' });
      const nearest = { review: 'doing', blocked: expect.stringMatching(/^(todo|doing)$/), canceled: 'done' };
      for (const state of [
        'doing',
        'review',
        'review',
        'blocked',
        'doing',
        'done',
        'done',
        'todo',
        'canceled',
        'todo',
      ] as const) {
        const expected = lacks.includes(state as never) ? nearest[state] : state;
        expect((await tracker.setStatus(id, state)).status, state).toEqual(expected);
        expect((await tracker.find([id])).get(id).status, state).toEqual(expected);
      }
      const { status, statusName } = await tracker.setStatus(id, 'In Progress');
      expect(status).toBe('doing');
      await tracker.setStatus(id, 'done');
      expect(await tracker.setStatus(id, statusName.toUpperCase())).toMatchObject({ status, statusName });
      await expect(tracker.setStatus(id, 'no such state')).rejects.toMatchObject(invalid);
    });

    test('a list is oldest first, leaves out finished tickets unless asked, and searches', async () => {
      const tracker = await open();
      const first = await tracker.create({ title: 'Add refunds' });
      const second = await tracker.create({ title: 'Fix rounding', body: 'It breaks Refunds too.' });
      const third = await tracker.create({ title: 'Tidy up' });
      await tracker.setStatus(first.id, 'done');
      const ids = async (query) => (await tracker.list(query)).map(({ id }) => id);

      expect(await ids({})).toEqual([second.id, third.id]);
      expect(await ids({ finished: true })).toEqual([first.id, second.id, third.id]);
      expect(await ids({ finished: true, search: 'refunds' })).toEqual([first.id, second.id]);
      expect(await ids({ search: 'x" OR "tidy \\' })).toEqual([]);
    });

    test('comments keep their order and text, and a pull request is linked once', async () => {
      const tracker = await open();
      const { id } = await tracker.create({ title: 'Talk', body: 'The body.' });
      await tracker.comment(id, 'One\n\nTwo');
      await tracker.comment(id, AWKWARD);
      const pullRequest = {
        number: 7,
        label: '#7',
        url: 'https://github.example.com/acme/shop/pull/7',
        title: 'Add api',
      };
      await tracker.linkPullRequest(id, pullRequest);
      await tracker.linkPullRequest(id, pullRequest);

      expect(await tracker.show(id)).toMatchObject({
        status: 'todo',
        body: 'The body.',
        comments: [{ body: 'One\n\nTwo' }, { body: AWKWARD }],
        pullRequests: [pullRequest.url],
      });
    });

    test('an edit changes what it names and nothing else, or is refused', async () => {
      const tracker = await open();
      const other = await tracker.create({ title: 'First' });
      const { id } = await tracker.create({ title: 'Second', body: 'Kept.' });
      const values = { dependsOn: [other.id], labels: ['api', 'urgent'], priority: 'high' };
      const expected = { title: 'Renamed', body: 'Kept.' };
      await tracker.edit(id, { title: 'Renamed' });
      for (const [field, value] of Object.entries(values)) {
        const edit = tracker.edit(id, { [field]: value });
        if (lacks.includes(field as never)) await expect(edit).rejects.toMatchObject(invalid);
        else expect(await edit).toMatchObject({ [field]: (expected[field] = value) });
      }
      expect(await tracker.show(id)).toMatchObject(expected);
      if (!lacks.includes('dependsOn')) {
        expect((await tracker.edit(id, { dependsOn: [] })).dependsOn).toEqual([]);
        expect((await tracker.create({ title: 'Third', dependsOn: [id] })).dependsOn).toEqual([id]);
      }
    });
  });
}
