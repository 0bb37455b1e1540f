import type { ForgeKind } from '../kind.js';

const MERGE_REQUEST_URL = /^(https?:\/\/[^\s?#]+?\/merge_requests\/([1-9]\d{0,8}))(?:[/?#]|$)/i;
const SQUASH_SUFFIX = / *\(!(\d{1,9})\)$/;
const MERGE_TRAILER = /^See merge request \S*(?:!|\/merge_requests\/)(\d{1,9})$/m;
const ISSUE = /(?:[\w.-]+(?:\/[\w.-]+)*)?#\d+/g;
const KEYWORD = String.raw`\b(?:(?:clos|resolv)(?:e[sd]?|ing)|fix(?:e[sd]|ing)?|implement(?:s|ed|ing)?):? +`;
/** One keyword closes a whole list: "Closes #1, #2 and #3". */
const CLOSING = new RegExp(`${KEYWORD}((?:(?:issues? +)?${ISSUE.source}[ ,]*(?:and +)?)+)`, 'gi');

/** What GitLab keeps of a text. It drops these before it looks for commands, so they could hide one. */
export function asKept(text: string): string {
  return text.replace(/[\r\0]/g, '').trimEnd();
}

export const gitlab: ForgeKind = {
  id: 'gitlab',
  name: 'GitLab',
  noun: 'merge request',
  label: (number) => `!${number}`,
  parsePullUrl(text) {
    const [, url, digits] = MERGE_REQUEST_URL.exec(text) ?? [];
    return url ? { number: Number(digits), url } : null;
  },
  pullNumberIn: (subject, body = '') =>
    Number((SQUASH_SUFFIX.exec(subject) ?? MERGE_TRAILER.exec(body))?.[1]) || null,
  // GitLab puts the title in the body of a merge commit.
  titleIn: ({ subject, body }) =>
    (subject.startsWith("Merge branch '") && body.split('\n')[0]) || subject.replace(SQUASH_SUFFIX, ''),
  issuesClosedBy: (text) => [...text.matchAll(CLOSING)].flatMap(([, list = '']) => list.match(ISSUE) ?? []),
  headRef: (number) => `refs/merge-requests/${number}/head`,
  templates: {
    folders: ['.gitlab'],
    name: /^merge_request_templates$/,
    defaultInFolder: /^default\.md$/i,
    home: '.gitlab/merge_request_templates/',
  },
  // A title of 255 characters must also hold "Draft: ". A description holds 1 MB, at up to three bytes a character.
  limits: { title: 248, body: 300_000 },
  asKept,
  tokenVariables: /^((GITLAB|GL)_\w*TOKEN|OAUTH_TOKEN|CI_JOB_TOKEN|CI_REPOSITORY_URL|CI_\w+_PASSWORD)$/,
  marksMergedOnPush: true,
  draftingSubject: /^\s*((fixup|squash)!\s|draft:|\[draft\]|\(draft\))/i,
};
