import { isJsonObject } from '../../core/json.js';
import type { Dialect } from '../api/connection.js';

const USUAL_WAIT_SECONDS = 30;
/** Gitea writes `required=[read:user]` after these words, and Forgejo `: [read:user]`. */
const MISSING_SCOPE = /required scope\(s\)[^[]*\[([^\]]+)\]/;

const HINTS_BY_WORDS: [RegExp, string][] = [
  [/open dependencies/i, 'close the issues that it depends on, or take those dependencies off it'],
  [/archived/i, 'the repository is archived, and takes no change until that is undone in its settings'],
  [/poster of pr can't be reviewer/i, 'leave the author out of the reviewers'],
  [/new base .* not exist/i, 'push the branch and its parent: `st submit --downstack`'],
];

export const dialect: Dialect = {
  name: 'Gitea',
  // It has none of its own. A proxy in front of it, such as Codeberg's, answers 429.
  writeLimits: [],
  judge({ status, headers, data }) {
    const isText = typeof data === 'string';
    if (status < 300 && !isText) return null;
    const { message, errors } = isJsonObject(data) ? data : {};
    const said = [message, errors].flat().filter((each) => typeof each === 'string' && each !== '');
    return {
      status,
      words:
        said.join(' ').replace(/\.$/, '') ||
        (isText ? "the answer is not from Gitea's API" : 'no reason given'),
      retryAfter: status === 429 ? Number(headers['retry-after']) || USUAL_WAIT_SECONDS : null,
      isForeign: isText || (isJsonObject(data) && !('url' in data)),
    };
  },
  explain({ status, words }, token) {
    const scope = MISSING_SCOPE.exec(words)?.[1];
    if (scope) {
      const hints = [
        `${token} lacks the scope ${scope}: make one with write:repository, write:issue and read:user, and store it with \`st auth\``,
      ];
      return { reason: 'denied', hints };
    }
    const hint = HINTS_BY_WORDS.find(([pattern]) => pattern.test(words))?.[1];
    if (hint) return { hints: [hint] };
    return status === 403 ? { hints: [`check that the owner of ${token} may write to the repository`] } : {};
  },
};
