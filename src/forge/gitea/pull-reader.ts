import { nullIfMissing } from '../api/failure.js';
import type { PullRequest, PullRequestQuery, RecentPullRequests } from '../forge.js';
import type { RepoApi } from './client.js';
import { headBranchOf, pullRequestFrom } from './convert.js';
import { gitea } from './kind.js';
import type { Pull, Repository } from './shapes.js';

const LISTING = 'list the pull requests';
const MOST_RECENT_PAGES = 20;

/** Finds PRs. Gitea cannot look them up by branch, so that takes a list of them. */
export class PullReader {
  constructor(private readonly api: RepoApi) {}

  one(number: number): Promise<Pull> {
    return this.api.read(`read #${number}`, `/pulls/${number}`);
  }

  repository(): Promise<Repository> {
    return this.api.read(`read ${this.api.path}`, '');
  }

  async matching({ numbers = [], heads = [], bases = [], status }: PullRequestQuery): Promise<Pull[]> {
    const onlyBase = heads.length === 0 && bases.length === 1 ? bases[0] : undefined;
    const [open, closed] = await Promise.all([
      heads.length + bases.length > 0
        ? this.api.all<Pull>(LISTING, '/pulls', { state: 'open', base_branch: onlyBase })
        : [],
      heads.length > 0 ? this.latest('closed', 1).then(({ items }) => items) : [],
    ]);
    const isWanted = (pull: Pull): boolean =>
      numbers.includes(pull.number) ||
      heads.includes(headBranchOf(pull)) ||
      (pull.state === 'open' && bases.includes(pull.base.ref));
    const found = new Map([...open, ...closed].filter(isWanted).map((pull) => [pull.number, pull]));

    // A list can show an old head, and checks must be those of the commit that would be merged.
    const doubtful = [...found.values()].filter(({ state }) => status && state === 'open');
    const unread = new Set([
      ...numbers.filter((each) => !found.has(each)),
      ...doubtful.map((each) => each.number),
    ]);
    const singles = await Promise.all([...unread].map((number) => this.one(number).catch(nullIfMissing)));
    for (const pull of singles) if (pull) found.set(pull.number, pull);
    // A repository that the token cannot see gives the same answer as a PR that does not exist.
    if (found.size === 0 && unread.size > 0) await this.repository();
    return [...found.values()];
  }

  async open(limit: number): Promise<PullRequest[]> {
    const pulls = await this.api.all<Pull>(LISTING, '/pulls', { state: 'open' }, limit);
    return pulls.slice(0, limit).map((pull) => pullRequestFrom(pull, pull.head.sha));
  }

  async changedSince(time: number): Promise<RecentPullRequests> {
    const found = new Map<number, Pull>();
    let isComplete = false;
    for (let page = 1, seen = 0; page <= MOST_RECENT_PAGES && !isComplete; page++) {
      const { items, total } = await this.latest('all', page);
      // Its times are in whole seconds.
      const recent = items.filter((pull) => Date.parse(pull.updated_at) + 1000 > time);
      for (const pull of recent) found.set(pull.number, pull);
      isComplete = items.length === 0 || recent.length < items.length || (seen += items.length) === total;
    }
    const dated = [...found.values()].map(async (pull) => ({
      ...(await this.convert(pull)),
      createdAt: Date.parse(pull.created_at),
      closedAt: pull.state === 'closed' && pull.closed_at ? Date.parse(pull.closed_at) : null,
    }));
    return { pullRequests: await Promise.all(dated), isComplete };
  }

  async convert(pull: Pull): Promise<PullRequest> {
    return pullRequestFrom(pull, await this.headOf(pull));
  }

  /**
   * Gitea shows the branch's present tip even after the merge, when later commits would pass for landed and be
   * deleted. Only the PR's own ref stops at what was merged or closed.
   */
  private async headOf(pull: Pull): Promise<string> {
    const { number, state, head } = pull;
    const ref = gitea.headRef(number);
    if (state === 'open' || (head.ref === ref && head.sha)) return head.sha;
    type Ref = { ref: string; object: { sha: string } };
    const refs = await this.api
      .read<Ref | Ref[]>(`read the head of #${number}`, `/git/${ref}`)
      .catch(nullIfMissing);
    const own = [refs ?? []].flat().find((each) => each.ref === ref);
    return own?.object.sha ?? pull.merge_commit_sha ?? head.sha;
  }

  private latest(state: 'closed' | 'all', page: number): Promise<{ items: Pull[]; total: number }> {
    return this.api.page<Pull>(LISTING, '/pulls', page, { state, sort: 'recentupdate' });
  }
}
