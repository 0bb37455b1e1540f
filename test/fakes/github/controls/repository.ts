import { HEADS } from '../../common/git/refs.js';
import { deleteFork, deleteMergedHead, noticePushes, updateRef } from '../rules/pushes.js';
import type { PullEvent, PushEvent } from '../state/events.js';
import type { Repository } from '../state/repository.js';
import { backstage } from './backstage.js';

export function repositoryControls(repo: Repository) {
  const { hub, control, findPull } = backstage(repo);
  return {
    /** The API closes the PRs based on the branch. The button on its merged PR retargets them. */
    deleteBranch: control((branch: string, { via = 'api' }: { via?: 'api' | 'button' } = {}) => {
      if (!repo.refs.branch(branch)) throw new Error(`The local GitHub has no branch ${branch}`);
      if (via === 'api') return void updateRef(repo, HEADS + branch, null);
      const pull = findPull(branch);
      if (pull.state !== 'merged') throw new Error(`#${pull.number} is not merged, so it has no such button`);
      deleteMergedHead(pull);
    }),

    addFork: control((fork: { gitDir: string; repo: string }) => {
      hub.addRepository(fork.repo, fork.gitDir, repo);
    }),

    deleteFork: control((fullName: string) => {
      const fork = hub.repository(fullName);
      if (!fork?.parent) throw new Error(`The local GitHub has no fork ${fullName}`);
      deleteFork(fork);
    }),

    renameRepository: control((fullName: string) => repo.rename(fullName)),

    /** The points that all tokens have used of the rate limits, for REST and for GraphQL. */
    spent: () => ({ ...hub.budgets.spent }),
    resetRateLimit: () => hub.budgets.refill(),

    /** Called for each later new tip of a branch, before the next request is answered. */
    onPush: control((listener: (event: PushEvent) => unknown) => hub.pushes.listen(listener)),
    onPullEvent: control((listener: (event: PullEvent) => unknown) => hub.pullEvents.listen(listener)),

    /** Notices pushes now. Requests and the other controls do that by themselves. */
    refresh: async () => void (await noticePushes(hub)),
  };
}
