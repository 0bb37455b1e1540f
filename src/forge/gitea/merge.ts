import { RequestError } from '../api/failure.js';
import type { Forge, MergeMethod, MergeOutcome, SquashedCommit } from '../forge.js';
import { squashText } from '../squash-text.js';
import type { RepoApi } from './client.js';
import type { Protections } from './protection.js';
import type { PullReader } from './pull-reader.js';
import type { Pull, Repository } from './shapes.js';
import { BARE_COMMITS, isBehind } from './status.js';

type MergeRequest = Parameters<Forge['merge']>[1];

/** Gitea's styles, each with the setting that allows it. Of those for one method, the first that is allowed is used. */
const STYLES: { method: MergeMethod; style: string; setting: keyof Repository }[] = [
  { method: 'squash', style: 'squash', setting: 'allow_squash_merge' },
  { method: 'merge', style: 'merge', setting: 'allow_merge_commits' },
  { method: 'rebase', style: 'rebase', setting: 'allow_rebase' },
  { method: 'rebase', style: 'fast-forward-only', setting: 'allow_fast_forward_only_merge' },
  { method: 'rebase', style: 'rebase-merge', setting: 'allow_rebase_explicit' },
];

export function allowedMethods(repository: Repository): MergeMethod[] {
  return [...new Set(STYLES.filter(({ setting }) => repository[setting]).map(({ method }) => method))];
}

export class Merger {
  constructor(
    private readonly api: RepoApi,
    private readonly pulls: PullReader,
    private readonly protections: Protections,
  ) {}

  async merge(number: number, { sha, method, title, bypass, commits }: MergeRequest): Promise<MergeOutcome> {
    const style = method === 'rebase' ? await this.styleFor(method) : method;
    const body = {
      Do: style,
      head_commit_id: sha,
      force_merge: bypass,
      MergeTitleField: title,
      MergeMessageField: method === 'squash' ? await this.squashMessage(number, commits) : undefined,
      // Left to the repository, the branch could go before its children have moved, which retargets or closes them.
      delete_branch_after_merge: false,
    };
    const attempt = async (): Promise<MergeOutcome> => {
      const path = `/pulls/${number}/merge`;
      const refusal = await this.api.send(`merge #${number}`, { method: 'POST', path, body }).then(
        () => null,
        (error: unknown) => {
          // It answers 500 to some merges that it will not make.
          if (error instanceof RequestError && [404, 405, 409, 500].includes(error.status ?? 0)) return error;
          throw error;
        },
      );
      const now = await this.pulls.one(number);
      // Gitea held to the pin, so this is what it merged, even if the PR's ref has yet to catch up.
      if (!refusal && now.merge_commit_sha) return { merged: true, commit: now.merge_commit_sha };
      return (await this.ifMerged(now, sha)) ?? this.explain(refusal, now, sha, style);
    };
    return this.api.client.confirmed(attempt, async () => this.ifMerged(await this.pulls.one(number), sha));
  }

  private async ifMerged(pull: Pull, sha: string): Promise<MergeOutcome | null> {
    if (!pull.merged || !pull.merge_commit_sha) return null;
    if ((await this.pulls.convert(pull)).headSha === sha)
      return { merged: true, commit: pull.merge_commit_sha };
    return { merged: false, reason: 'head_moved', message: 'It was merged at another commit' };
  }

  private async explain(
    refusal: RequestError | null,
    now: Pull,
    sha: string,
    style: string,
  ): Promise<MergeOutcome> {
    const refused = (reason: 'head_moved' | 'retry' | 'rejected', message: string): MergeOutcome => ({
      merged: false,
      reason,
      message,
    });
    if (!refusal) return refused('retry', 'it took the request, but does not show the merge');
    if (now.state === 'closed') return refused('rejected', 'it is closed');
    if (now.head.sha !== sha || refusal.says(/head out of date/i))
      return refused('head_moved', 'its branch is at another commit');
    if (refusal.says(/try again later/i))
      return refused('retry', 'it is still being checked, has a conflict or has no commits');
    if (refusal.says(/push out of date/i)) return refused('retry', `${now.base.ref} moved meanwhile`);
    if (refusal.says(/behind/i) || (style === 'fast-forward-only' && (await isBehind(this.api, now)))) {
      this.protections.noteRefusedAsOutdated(now.base.ref);
      return refused('rejected', `it is behind ${now.base.ref}`);
    }
    if (refusal.status !== 500) return refused('rejected', refusal.words);
    return refused(
      'rejected',
      `it may have a conflict, or depend on an open issue (HTTP 500: ${refusal.words})`,
    );
  }

  private async styleFor(method: MergeMethod): Promise<string> {
    const repository = await this.pulls.repository();
    return STYLES.find((each) => each.method === method && repository[each.setting])?.style ?? method;
  }

  /** Gitea's own squash would drop the commits' messages, and their co-authors with them. */
  private async squashMessage(number: number, own?: SquashedCommit[]): Promise<string> {
    const { head, base, title } = await this.pulls.one(number);
    if (own)
      return squashText(
        title,
        own.map(({ message }) => message),
      );
    const commits = await this.api.all<{ commit: { message: string }; parents: unknown[] }>(
      `read the commits of #${number}`,
      '/commits',
      { sha: head.sha, not: base.sha, ...BARE_COMMITS },
    );
    const authored = commits.filter(({ parents }) => parents.length < 2);
    return squashText(title, authored.map(({ commit }) => commit.message).reverse());
  }
}
