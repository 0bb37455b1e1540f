import { NewerFormatError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { PullRequest } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import { prLabel } from '../../forge/registry.js';
import type { EffectContext } from '../effects/effect.js';
import { prComment } from '../effects/kinds/pr-comment.js';
import { perform } from '../effects/perform.js';

const COMMENT_MARK = '<!-- stitch:stack {"version":1} -->';

/**
 * The stack around a branch, top first; empty for a PR that stands alone. It lists numbers only:
 * a sibling's title or branch name could link that sibling's ticket to this PR.
 */
export function stackLinks(
  kind: ForgeKind,
  stacks: Stacks,
  branch: string,
  numberOf: (branch: string) => number | undefined,
): string {
  const line = [...stacks.ancestorsOf(branch), branch, ...stacks.descendantsOf(branch)].filter(numberOf);
  if (line.length < 2) return '';
  const nearestNumbered = (name: string): string | undefined => {
    for (let up = stacks.parentOf(name); stacks.isTracked(up); up = stacks.parentOf(up))
      if (numberOf(up)) return up;
    return undefined;
  };
  const labelOf = (name: string): string => kind.label(numberOf(name) as number);
  const rows = line.map((name, index) => {
    const parent = stacks.isTracked(name) ? nearestNumbered(name) : undefined;
    const fork = parent !== undefined && parent !== line[index - 1] ? ` (on ${labelOf(parent)})` : '';
    return `- ${labelOf(name)}${fork}${name === branch ? ' ← this one' : ''}`;
  });
  return [
    '**Stack**, top first:',
    '',
    ...rows.reverse(),
    `- \`${stacks.trunkOf(branch).name.replaceAll('`', "'")}\``,
  ].join('\n');
}

/** Keeps one comment of ours on the PR saying `links`, or none if that is empty. Returns whether it had to write. */
export async function syncLinksComment(
  context: EffectContext,
  pullRequest: PullRequest,
  links: string,
): Promise<boolean> {
  const existing = pullRequest.comments.find(
    ({ body, mine }) => mine && body.startsWith('<!-- stitch:stack '),
  );
  const version = Number(/^<!-- stitch:stack \{"version":(\d+)/.exec(existing?.body ?? '')?.[1]);
  if (version > 1) {
    const error = new NewerFormatError(
      `The comment that lists the stack on ${prLabel(pullRequest)}`,
      version,
      1,
    );
    error.outcome = 'It was left as it is.';
    throw error;
  }
  const body = `${COMMENT_MARK}\n${links}`;
  const isRight = links === '' ? !existing : existing?.body.replaceAll('\r\n', '\n').trim() === body;
  if (isRight) return false;
  const { number } = pullRequest;
  const comment =
    existing && links === '' ? { number, id: existing.id, body: null } : { number, id: existing?.id, body };
  await perform(context, prComment, comment);
  return true;
}
