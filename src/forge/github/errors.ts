import { describeTokenSource, STORED_TOKEN, type TokenSource } from '../../config/credentials.js';
import { ForgeError, type ForgeErrorReason } from '../errors.js';
import type { Failure } from './answers.js';

export class GitHubError extends ForgeError {
  readonly status: number | null;
  /** GitHub's own, or the network's. */
  readonly words: string;

  /** `doing` completes "Could not ...". */
  constructor(doing: string, failure: Failure, about: { host: string; source: TokenSource | undefined }) {
    const { status, reason } = failure;
    const answered = status === 200 ? reason : `${reason} (HTTP ${status})`;
    const cause = status === null ? `no answer from ${about.host} (${reason})` : answered;
    super(reasonFor(failure), `Could not ${doing}: ${cause}.`, {
      hints: hintsFor(failure, about.source),
      details: { status, host: about.host },
    });
    this.status = status;
    this.words = reason;
  }

  /** The request may or may not have been carried out. */
  get unclear(): boolean {
    return this.reason === 'unclear';
  }

  says(pattern: RegExp): boolean {
    return pattern.test(this.words);
  }
}

const IN_STACK = /part of a stack|stacked pull request/i;

function reasonFor({ status, reason, retryAfter }: Failure): ForgeErrorReason {
  if (status === null || status >= 500) return 'unclear';
  if (retryAfter !== null) return 'rate_limited';
  if (IN_STACK.test(reason)) return 'in_native_stack';
  if (status === 401 || status === 403 || /not accessible by/i.test(reason)) return 'denied';
  if (status === 404 || /could not resolve to/i.test(reason)) return 'not_found';
  return status === 422 ? 'invalid' : 'refused';
}

const HINTS_BY_REASON: [RegExp, string][] = [
  [/draft pull requests are not supported/i, 'this repository has no drafts: run `st submit --ready`'],
  [/title is too long/i, 'give a shorter title with `st submit --title`'],
  [/body is too long/i, 'shorten the text; a new pull request takes another with `st submit --body-file`'],
  [IN_STACK, "the pull request is in one of GitHub's own stacks: unstack it there, then run this again"],
  [/base branch of a closed pull request/i, 'reopen the pull request on GitHub, then run this again'],
  [
    /no (new )?commits between/i,
    'the branch holds nothing that its base lacks: commit to it, or run `st sync`',
  ],
  [
    /^(head|base) is invalid|base branch .* was not found/i,
    'push the branch and its parent: `st submit --downstack`',
  ],
  [/SAML/, 'authorize the token for this organization in its single sign-on settings on GitHub'],
  [
    /certificate/i,
    'if the server has a private certificate authority, point NODE_EXTRA_CA_CERTS at its file',
  ],
];

function hintsFor({ status, reason, retryAfter }: Failure, source: TokenSource | undefined): string[] {
  const token = source ? `the token from ${describeTokenSource(source)}` : 'the token';
  if (retryAfter !== null)
    return [`the rate limit lifts in about ${describeWait(retryAfter)}: run this again then`];
  const specific = HINTS_BY_REASON.find(([pattern]) => pattern.test(reason));
  if (specific) return [specific[1]];
  if (status === null) return ['check the network and `st config get github.apiUrl`, then run this again'];
  if (status >= 500) return ['GitHub is having trouble: run this again in a moment'];
  if (status === 401) return [`${token} is wrong, expired or revoked: ${(source ?? STORED_TOKEN).renewal}`];
  if (status === 403 || /not accessible by/i.test(reason)) {
    return [
      `${token} needs the repo scope, or write access to contents and pull requests and read access to checks and statuses`,
      'a fine-grained personal token may be unable to read checks: use a classic token or an app token',
    ];
  }
  if (status === 404 || /could not resolve to a repository/i.test(reason)) {
    return [
      `GitHub also says this of a repository that ${token} may not see: run \`st auth status\``,
      'if the repository is the wrong one, check ST_GITHUB_REPO, or name it: `st config set github.repo <owner/name>`',
    ];
  }
  return status < 400 && /redirect|not from an API/.test(reason)
    ? ['check `st config get github.apiUrl`']
    : [];
}

export function describeWait(seconds: number): string {
  return seconds < 120 ? `${Math.ceil(seconds)} s` : `${Math.ceil(seconds / 60)} min`;
}

export function nullIfMissing(error: unknown): null {
  if (error instanceof GitHubError && error.status === 404) return null;
  throw error;
}
