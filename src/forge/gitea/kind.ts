import { issuesAfterClosingKeywords, type ForgeKind } from '../kind.js';
import { expandPatterns } from './check-patterns.js';

const PULL_URL = /^(https?:\/\/[^\s?#/]+(?:\/[^\s?#/]+){2,}?\/pulls\/([1-9]\d{0,8}))(?:[/?#]|$)/i;
const MERGE_SUBJECT = /^Merge pull request '(.*)' \([#!](\d{1,9})\) from /;
// Where the repository's issues are kept elsewhere, Gitea writes !12 for a PR.
const SQUASH_SUBJECT = /^(.*)\([#!](\d{1,9})\)$/;

function landedBy(subject: string): string[] {
  return MERGE_SUBJECT.exec(subject) ?? SQUASH_SUBJECT.exec(subject) ?? [];
}

/** Forgejo is a fork of Gitea with much the same API, so it is of this kind too. */
export const gitea: ForgeKind = {
  id: 'gitea',
  name: 'Gitea',
  noun: 'pull request',
  label: (number) => `#${number}`,
  parsePullUrl(text) {
    const [, url, digits] = PULL_URL.exec(text) ?? [];
    return url ? { number: Number(digits), url } : null;
  },
  pullNumberIn: (subject) => Number(landedBy(subject)[2]) || null,
  titleIn: ({ subject }) => landedBy(subject)[1]?.trimEnd() ?? subject,
  issuesClosedBy: issuesAfterClosingKeywords,
  headRef: (number) => `refs/pull/${number}/head`,
  templates: {
    folders: ['', '.forgejo', '.gitea', '.github', 'docs'],
    name: /^pull_request_template(\.md)?$/i,
    home: '.gitea/PULL_REQUEST_TEMPLATE/',
  },
  // Gitea cuts a title at 255 characters, a draft's prefix included. On MySQL a body may be limited to 65,535.
  limits: { title: 250, body: 60_000 },
  tokenVariables: /^(GITEA|FORGEJO)_\w*TOKEN$/,
  marksMergedOnPush: false,
  hidesConflicts: true,
  closesIssuesFromAnyBase: true,
  expandRequiredChecks: expandPatterns,
};
