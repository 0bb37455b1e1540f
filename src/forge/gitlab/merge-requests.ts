import type { Query } from '../api/rest-connection.js';
import { nullIfUnavailable, projectRoute, type GitLabClient } from './client.js';
import { Notes } from './notes.js';
import type { RestMergeRequest, RestProject } from './shapes.js';

/** The routes of one project's merge requests. A read goes by the project's path, so it need not wait for the id. */
export class MergeRequests {
  constructor(
    readonly client: GitLabClient,
    private readonly repo: string,
  ) {}

  get root(): string {
    return projectRoute(this.repo);
  }

  project(): Promise<RestProject> {
    return this.client.project(this.repo);
  }

  route(number: number): string {
    return `${this.root}/merge_requests/${number}`;
  }

  async writeRoute(number: number): Promise<string> {
    return `${projectRoute((await this.project()).id)}/merge_requests/${number}`;
  }

  /** Unlike a list, this has the pipeline, and makes GitLab check again whether it can merge. */
  one(number: number): Promise<RestMergeRequest> {
    return this.client.read(`read !${number}`, this.route(number));
  }

  /** Newest first, unless the query gives an order. */
  list(query: Query, most?: number): Promise<RestMergeRequest[]> {
    return this.client.list(
      `list the merge requests of ${this.repo}`,
      `${this.root}/merge_requests`,
      query,
      most,
    );
  }

  notes(number: number): Notes {
    return new Notes(this.client, this.route(number), `!${number}`);
  }

  async notesToWrite(number: number): Promise<Notes> {
    return new Notes(this.client, await this.writeRoute(number), `!${number}`);
  }

  /** `isDone` tells, after an unclear answer, whether the fields were set. */
  async update(
    number: number,
    doing: string,
    fields: object,
    isDone: (now: RestMergeRequest) => boolean,
  ): Promise<RestMergeRequest> {
    const path = await this.writeRoute(number);
    return this.client.change(doing, { method: 'PUT', path, body: fields }, async () => {
      const now = await this.one(number);
      return isDone(now) ? now : null;
    });
  }

  /** The numbers of those that are on a merge train. */
  async onTrains(): Promise<number[]> {
    if (!(await this.project()).merge_trains_enabled) return [];
    const cars = await this.client
      .list<{ merge_request: { iid: number } }>('read the merge trains', `${this.root}/merge_trains`, {
        scope: 'active',
      })
      .catch(nullIfUnavailable);
    return cars?.map((car) => car.merge_request.iid) ?? [];
  }
}
