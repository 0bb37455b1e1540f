import type { Dialect } from '../api/connection.js';
import { hintsForMissing, type Explanation, type Failure } from '../api/failure.js';
import { restFailure } from './answers.js';

const IN_STACK = /part of a stack|stacked pull request/i;

const HINTS_BY_WORDS: [RegExp, string][] = [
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
];

export const dialect: Dialect = {
  name: 'GitHub',
  // Its secondary limits on making content.
  writeLimits: [
    { most: 80, seconds: 60 },
    { most: 500, seconds: 3600, of: ['creation', 'comment'] },
  ],
  judge: restFailure,
  explain(failure, token) {
    if ((failure.status ?? 0) >= 500) return {};
    const specific = HINTS_BY_WORDS.find(([pattern]) => pattern.test(failure.words));
    return { ...explainRefusal(failure, token), ...(specific && { hints: [specific[1]] }) };
  },
};

function explainRefusal({ status, words }: Failure, token: string): Explanation {
  if (IN_STACK.test(words)) return { reason: 'in_native_stack' };
  if (/the token lacks the scope|not been granted the required scopes/.test(words)) {
    const hints = [
      `add the scope to ${token} in its settings on GitHub, or for gh's login with \`gh auth refresh --scopes\``,
    ];
    // What was not found may be missing as well as hidden.
    return { reason: status === 404 || /could not resolve to/i.test(words) ? 'not_found' : 'denied', hints };
  }
  if (/the token needs the permission/.test(words)) {
    const hints = [
      `grant it to ${token}: in the app's or the token's settings, or under \`permissions\` in a workflow`,
    ];
    return { reason: 'denied', hints };
  }
  if (status === 403 || /not accessible by/i.test(words)) {
    const hints = [
      `${token} needs the repo scope, or write access to contents and pull requests and read access to checks and statuses`,
      'a fine-grained personal token may be unable to read checks: use a classic token or an app token',
    ];
    return { reason: 'denied', hints };
  }
  if (/could not resolve to a repository/i.test(words))
    return { reason: 'not_found', hints: hintsForMissing('GitHub', token) };
  return /could not resolve to/i.test(words) ? { reason: 'not_found' } : {};
}
