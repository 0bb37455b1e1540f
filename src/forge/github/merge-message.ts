import type { MergeMethod } from '../forge.js';
import { withoutMarkers } from '../marker.js';
import type { RepositoryBatch } from './batch.js';

const CO_AUTHOR = /^Co-authored-by: .*\S/gim;

/**
 * The text beneath the subject of a squash or a merge commit, where GitHub's own would copy the marked block
 * from the description into trunk's history. Undefined leaves it to GitHub.
 */
export async function mergeMessage(
  batch: RepositoryBatch,
  number: number,
  method: MergeMethod,
): Promise<string | undefined> {
  const { squashMergeCommitMessage: squash, mergeCommitMessage: merge } = await batch.repository();
  if ({ squash, merge, rebase: null }[method] !== 'PR_BODY') return undefined;
  const node = await batch.ask<{ body: string; viewerMergeBodyText: string }>(
    (bind) => `pullRequest(number: ${bind('Int!', number)}) {
      body viewerMergeBodyText(mergeType: ${bind('PullRequestMergeMethod', method.toUpperCase())}) }`,
  );
  if (!node) return undefined;
  const text = withoutMarkers(node.body);
  if (text === node.body) return undefined;
  // A message of ours takes the place of the credits that GitHub would add.
  const credits = (node.viewerMergeBodyText.match(CO_AUTHOR) ?? []).filter((line) => !text.includes(line));
  // An empty one could be taken for none.
  return `${text.replaceAll('\r\n', '\n')}\n\n${credits.join('\n')}`.trim() || ' ';
}
