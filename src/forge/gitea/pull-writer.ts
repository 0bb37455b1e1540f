import { missingFrom, sameName, sameText } from '../api/compare.js';
import { RequestError } from '../api/failure.js';
import { ForgeError } from '../errors.js';
import type { NewPullRequest, PullRequest, PullRequestEdit } from '../forge.js';
import type { RepoApi } from './client.js';
import { DRAFT_PREFIX, draftPrefixOf, isDraft, pullRequestFrom, withDraftPrefix } from './convert.js';
import type { PullReader } from './pull-reader.js';
import type { Pull } from './shapes.js';

/** Opens and edits PRs. */
export class PullWriter {
  constructor(
    private readonly api: RepoApi,
    private readonly pulls: PullReader,
  ) {}

  async create({ title, body, head: branch, headRepo, base, draft }: NewPullRequest): Promise<PullRequest> {
    const owner = headRepo?.split('/')[0];
    const head = owner ? `${owner}:${branch}` : branch;
    const isThis = (pull: Pull): boolean => {
      const found = pullRequestFrom(pull, pull.head.sha);
      return (
        found.head === branch && (owner ? sameName(found.headRepo?.split('/')[0], owner) : !found.fromFork)
      );
    };
    const pull = await this.api.client
      .confirmed(
        () =>
          this.api.send<Pull>(`open a pull request for ${head}`, {
            method: 'POST',
            path: '/pulls',
            body: { title: draft ? withDraftPrefix(title, DRAFT_PREFIX) : title, body, head, base },
            kind: 'creation',
          }),
        async () => (await this.pulls.matching({ bases: [base] })).find(isThis) ?? null,
        (refusal) => refusal.status === 409,
      )
      .catch((error: unknown) => {
        if (error instanceof RequestError && error.status === 404)
          error.hints = [
            `check that ${head} and ${base} are pushed, and that the repository takes pull requests`,
          ];
        throw error;
      });
    if (draft && !isDraft(pull)) this.api.client.reporter.warn(otherPrefixes(pull.number, true).message);
    return this.pulls.convert(pull);
  }

  /**
   * Gitea applies an edit piece by piece, keeps the pieces before one that it refuses, and takes a base only for
   * an open PR. So the base goes first and alone, or with the reopening.
   */
  async edit(number: number, { base, state, title, body }: PullRequestEdit): Promise<PullRequest> {
    let pull: Pull | undefined;
    if (base !== undefined) {
      pull = await this.patch(number, { base, state: state === 'open' ? state : undefined });
      if (pull.base.ref !== base)
        throw new ForgeError(
          'invalid',
          `Could not update #${number}: it is merged, so its base cannot change.`,
        );
    }
    const rest = { title, body, state: pull?.state === state ? undefined : state };
    if (title !== undefined)
      rest.title = withDraftPrefix(title, draftPrefixOf(pull ?? (await this.pulls.one(number))));
    if (Object.values(rest).some((value) => value !== undefined)) pull = await this.patch(number, rest);
    return this.pulls.convert(pull ?? (await this.pulls.one(number)));
  }

  async setDraft(number: number, draft: boolean): Promise<void> {
    const before = await this.pulls.one(number);
    if (isDraft(before) === draft) return;
    const title = draft ? `${DRAFT_PREFIX}${before.title}` : before.title.slice(draftPrefixOf(before).length);
    if (isDraft(await this.patch(number, { title })) === draft) return;
    await this.patch(number, { title: before.title });
    throw otherPrefixes(number, draft);
  }

  /** Gitea takes only the whole list. */
  async addAssignees(number: number, logins: string[]): Promise<void> {
    if (logins.length === 0) return;
    const present = ((await this.pulls.one(number)).assignees ?? []).map(({ login }) => login);
    const added = missingFrom(
      present,
      logins.map((login) => login.replace(/^@/, '')),
    );
    if (added.length === 0) return;
    const body = { assignees: [...present, ...added] };
    await this.api.set(`add assignees to #${number}`, { method: 'PATCH', path: `/pulls/${number}`, body });
  }

  private patch(number: number, edit: PullRequestEdit): Promise<Pull> {
    return this.api.client.confirmed(
      () =>
        this.api.send<Pull>(`update #${number}`, { method: 'PATCH', path: `/pulls/${number}`, body: edit }),
      async () => {
        const now = await this.pulls.one(number);
        const shown = {
          ...now,
          base: now.base.ref,
          body: now.body ?? '',
          state: now.merged ? null : now.state,
        };
        const fields = ['title', 'body', 'base', 'state'] as const;
        return fields.every((field) => edit[field] === undefined || sameText(shown[field], edit[field]))
          ? now
          : null;
      },
    );
  }
}

function otherPrefixes(number: number, draft: boolean): ForgeError {
  return new ForgeError(
    'refused',
    `#${number} is ${draft ? 'not' : 'still'} a draft, as this server marks drafts with a prefix other than WIP:.`,
    { hints: ['change it on the page of the pull request'] },
  );
}
