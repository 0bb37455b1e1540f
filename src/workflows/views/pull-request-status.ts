import { join } from 'node:path';
import { readCache, writeCache } from '../../core/cache.js';
import type { Check, PullRequest, PullRequestStatus } from '../../forge/forge.js';
import { withoutOrderCheck } from '../../forge/order-check.js';
import type { Repository } from '../../git/repository.js';

const CACHE_VERSION = 1;
const MOST_REMEMBERED = 500;

export interface StatusSummary {
  checks: Check['state'] | null;
  review: PullRequestStatus['review'];
}

interface Remembered extends StatusSummary {
  number: number;
  commit: string;
}

/** The reported checks, and as pending those that are required and have not started. The order check is no news in a stack. */
export function expectedChecks(status: PullRequestStatus): Check[] {
  const { checks, requiredChecks } = withoutOrderCheck(status);
  const missing = requiredChecks.filter((name) => !checks.some((check) => check.name === name));
  return [
    ...checks.map((check) => ({ ...check, required: check.required || requiredChecks.includes(check.name) })),
    ...missing.map((name): Check => ({
      name,
      state: 'pending',
      required: true,
      url: null,
      id: null,
      workflow: null,
    })),
  ];
}

/** Every check counts, required or not, and the worst decides. */
export function summarizeStatus(status: PullRequestStatus): StatusSummary {
  const states = new Set(expectedChecks(status).map(({ state }) => state));
  const checks = (['failed', 'pending', 'passed'] as const).find((state) => states.has(state)) ?? null;
  return { checks, review: status.review };
}

/** Keeps checks and reviews for `ls`. PRs that were read without their status are passed over. */
export function rememberStatuses(repo: Repository, pullRequests: Iterable<PullRequest>): void {
  const fresh = [...pullRequests].flatMap(({ number, headSha, status }) =>
    status ? [{ number, commit: headSha, ...summarizeStatus(status) }] : [],
  );
  if (fresh.length === 0) return;
  const older = readRemembered(repo).filter((old) => !fresh.some(({ number }) => number === old.number));
  writeCache(cachePath(repo), CACHE_VERSION, [...fresh, ...older].slice(0, MOST_REMEMBERED));
}

/** Looks up what was last read of a PR. It says nothing of any other commit than the one it was read for. */
export function lastKnownStatuses(repo: Repository): (number: number, commit: string) => StatusSummary {
  let remembered: Remembered[] | undefined;
  return (number, commit) => {
    remembered ??= readRemembered(repo);
    const found = remembered.find((entry) => entry.number === number && entry.commit === commit);
    return { checks: found?.checks ?? null, review: found?.review ?? null };
  };
}

function readRemembered(repo: Repository): Remembered[] {
  return readCache<Remembered[]>(cachePath(repo), CACHE_VERSION) ?? [];
}

function cachePath({ stateDir }: Repository): string {
  return join(stateDir, 'cache', 'pull-request-status');
}
