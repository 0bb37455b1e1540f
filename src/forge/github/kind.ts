import { issuesAfterClosingKeywords, type ForgeKind } from '../kind.js';

const PULL_URL = /^(https?:\/\/[^\s?#]+?\/pull\/([1-9]\d{0,8}))(?:[/?#]|$)/i;
const LANDED_SUBJECT = /^Merge pull request #(\d{1,9}) |\(#(\d{1,9})\)$/;

export const github: ForgeKind = {
  id: 'github',
  name: 'GitHub',
  noun: 'pull request',
  label: (number) => `#${number}`,
  parsePullUrl(text) {
    const [, url, digits] = PULL_URL.exec(text) ?? [];
    return url ? { number: Number(digits), url } : null;
  },
  pullNumberIn(subject) {
    const [, merged, squashed] = LANDED_SUBJECT.exec(subject) ?? [];
    return Number(merged ?? squashed) || null;
  },
  // GitHub puts the title in the body of a merge commit.
  titleIn: ({ subject, body }) =>
    (subject.startsWith('Merge pull request #') && body.split('\n')[0]) || subject.replace(/ *\(#\d+\)$/, ''),
  issuesClosedBy: issuesAfterClosingKeywords,
  headRef: (number) => `refs/pull/${number}/head`,
  templates: {
    folders: ['.github', '', 'docs'],
    name: /^pull_request_template(\.(md|txt))?$/i,
    home: '.github/PULL_REQUEST_TEMPLATE/',
  },
  // GitHub allows a body of 65,536 characters.
  limits: { title: 256, body: 60_000 },
  tokenVariables: /^(GH|GITHUB|ACTIONS)_\w*TOKEN$/,
  marksMergedOnPush: true,
};
