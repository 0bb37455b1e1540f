// The notes of merge requests and of issues, which work alike.
import { nullIfMissing } from '../api/failure.js';
import type { GitLabClient } from './client.js';
import { holdsText } from './quick-actions.js';
import type { RestNote } from './shapes.js';

export class Notes {
  /** `route` is that of the merge request or issue, and `label` is how messages name it. */
  constructor(
    private readonly client: GitLabClient,
    private readonly route: string,
    private readonly label: string,
  ) {}

  /** Oldest first, with GitLab's own records of events. */
  all(): Promise<RestNote[]> {
    const order = { order_by: 'created_at', sort: 'asc' };
    return this.client.list(`read the comments on ${this.label}`, `${this.route}/notes`, order);
  }

  async byPeople(): Promise<RestNote[]> {
    return (await this.all()).filter(({ system }) => !system);
  }

  /** What GitLab has recorded, oldest first. Nobody can write one of these by hand. */
  async events(): Promise<string[]> {
    return (await this.all()).filter(({ system }) => system).map(({ body }) => body);
  }

  /** The first `earlier` comments cannot be this one, whatever they say. */
  add(body: string, earlier = 0): Promise<RestNote> {
    return this.client.change<RestNote>(
      `comment on ${this.label}`,
      { method: 'POST', path: `${this.route}/notes`, body: { body }, kind: 'comment' },
      async () => {
        const [notes, viewer] = await Promise.all([this.byPeople(), this.client.viewer()]);
        const isOurs = (note: RestNote): boolean =>
          note.author?.id === viewer.id && holdsText(note.body, body);
        return notes.slice(earlier).findLast(isOurs) ?? null;
      },
    );
  }

  async edit(id: number, body: string): Promise<void> {
    await this.client.change<unknown>(
      `update a comment on ${this.label}`,
      { method: 'PUT', path: `${this.route}/notes/${id}`, body: { body } },
      async () => holdsText((await this.read(id)).body, body) || null,
    );
  }

  async remove(id: number): Promise<void> {
    await this.client.change<unknown>(
      `delete a comment on ${this.label}`,
      { method: 'DELETE', path: `${this.route}/notes/${id}` },
      async () => (await this.read(id).catch(nullIfMissing)) === null || null,
      ({ status }) => status === 404,
    );
  }

  private read(id: number): Promise<RestNote> {
    return this.client.read(`read a comment on ${this.label}`, `${this.route}/notes/${id}`);
  }
}
