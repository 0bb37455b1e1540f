import type { MergeMethod, SquashedCommit } from '../forge.js';
import { withoutMarkers } from '../marker.js';
import { squashText } from '../squash-text.js';
import type { RepositoryBatch } from './batch.js';

const CO_AUTHOR = /^Co-authored-by: .*\S/gim;

/**
 * The text beneath the subject of a squash or a merge commit, where GitHub's own would copy the marked block
 * from the description into trunk's history, or list more commits than `own`. Undefined leaves it to GitHub.
 */
export async function mergeMessage(
  batch: RepositoryBatch,
  number: number,
  method: MergeMethod,
  own?: SquashedCommit[],
): Promise<string | undefined> {
  const { squashMergeCommitMessage: squash, mergeCommitMessage: merge } = await batch.repository();
  const source = { squash, merge, rebase: null }[method];
  const listed = source === 'COMMIT_MESSAGES' ? own?.map(({ message }) => message) : undefined;
  if (source !== 'PR_BODY' && !listed) return undefined;
  const node = await batch.ask<{ title: string; body: string; viewerMergeBodyText: string }>(
    (bind) => `pullRequest(number: ${bind('Int!', number)}) {
      title body viewerMergeBodyText(mergeType: ${bind('PullRequestMergeMethod', method.toUpperCase())}) }`,
  );
  if (!node) return undefined;
  const text = listed ? squashText(node.title, listed) : withoutMarkers(node.body);
  if (!listed && text === node.body) return undefined;
  // A message of ours takes the place of the credits that GitHub would add.
  const isEarned = (line: string): boolean =>
    own?.some(({ message, authorEmail }) => {
      const address = /<.*>/.exec(line.toLowerCase())?.[0] ?? '';
      return `${message} <${authorEmail}>`.toLowerCase().includes(address);
    }) ?? true;
  const credits = (node.viewerMergeBodyText.match(CO_AUTHOR) ?? []).filter(
    (line) => isEarned(line) && !text.includes(line),
  );
  // An empty one could be taken for none.
  return `${text.replaceAll('\r\n', '\n')}\n\n${credits.join('\n')}`.trim() || ' ';
}
