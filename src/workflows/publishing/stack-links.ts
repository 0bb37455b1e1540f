import { NewerFormatError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { isForgeError } from '../../forge/errors.js';
import type { Comment, PullRequest } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import { readMarker, shownText, withMarker } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import type { EffectContext } from '../effects/effect.js';
import { prComment } from '../effects/kinds/pr-comment.js';
import { prUpkeep } from '../effects/kinds/pr-upkeep.js';
import { perform } from '../effects/perform.js';
import { forgeOf } from '../effects/pull-request.js';

const COMMENT_MARK = '<!-- stitch:stack {"version":1} -->';
const HEADING = '**Stack**, top first:';
const THIS_ONE = ' ← this one';
const OUTDATED = 'The list in the comments is out of date, and only its writer can change it.';

/** As much of a stack's shape as its list shows. */
export type Outline = Pick<Stacks, 'isTracked' | 'parentOf' | 'ancestorsOf' | 'descendantsOf'> & {
  trunkOf(branch: string): { name: string };
};

/**
 * The stack around a branch, top first; empty for a PR that stands alone. It lists numbers only:
 * a sibling's title or branch name could link that sibling's ticket to this PR.
 */
export function stackLinks(
  kind: ForgeKind,
  stacks: Outline,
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
    return `- ${labelOf(name)}${fork}${name === branch ? THIS_ONE : ''}`;
  });
  return [HEADING, '', ...rows.reverse(), `- \`${stacks.trunkOf(branch).name.replaceAll('`', "'")}\``].join(
    '\n',
  );
}

/** The numbers that the PR's lists show above it. Anyone may have written them. */
export function listedAbove({ body, comments }: PullRequest): number[] {
  const lists = comments.map((comment) => comment.body).filter((text) => text.startsWith(COMMENT_MARK));
  return [shownText(body), ...lists].flatMap((text) => {
    const above = text.split(HEADING)[1]?.split(THIS_ONE)[0] ?? '';
    return [...above.matchAll(/^- \D([1-9]\d{0,8})\b/gm)].slice(0, -1).map(([, number]) => Number(number));
  });
}

/** What becomes of a list of our own: it is added if the PR has none, only kept up, or taken off. */
type OwnList = 'add' | 'renew' | 'remove';

/** A description whose marked block lists the stack, with that list replaced. Any other is left as it is. */
export function withLinksRenewed(body: string, links: string): string {
  const shown = shownText(body);
  return shown.includes(HEADING) && !shown.endsWith(OUTDATED) ? withLinks(body, links) : body;
}

function withLinks(body: string, links: string): string {
  const marker = readMarker(body);
  const [rest = ''] = shownText(body).split(HEADING);
  return marker ? withMarker(body, marker, [rest.trim(), links].filter(Boolean).join('\n\n')) : body;
}

/**
 * Keeps one comment on the PR saying `links`, or none if that is empty, whoever of the stack's people wrote it.
 * Returns whether it had to write.
 */
export async function syncLinksComment(
  context: EffectContext,
  pullRequest: PullRequest,
  links: string,
  own: OwnList,
): Promise<boolean> {
  const { number } = pullRequest;
  const lists = listsOn(pullRequest, context.pullRequests ?? []);
  const body = `${COMMENT_MARK}\n${links}`;
  if (lists.length === 0 && links !== '' && own === 'add') {
    await perform(context, prComment, { number, body });
    return true;
  }
  let hasWritten = false;
  let isStale = false;
  const kept = links === '' ? undefined : lists.find(({ mine }) => !mine || own !== 'remove');
  for (const list of lists) {
    const isRight = links !== '' && list.body.replaceAll('\r\n', '\n').trim() === body;
    const stays = list === kept;
    if (stays && isRight) continue;
    try {
      await perform(
        context,
        prComment,
        stays ? { number, id: list.id, body } : { number, id: list.id, body: null },
      );
      hasWritten = true;
    } catch (error) {
      if (list.mine || !isForgeError(error, 'denied', 'not_found')) throw error;
      isStale ||= !isRight;
    }
  }
  return (isStale && (await listInDescription(context, number, links))) || hasWritten;
}

/** Anyone can write a comment that looks like a list, so only those of people with a branch in the stack count. */
function listsOn(pullRequest: PullRequest, around: PullRequest[]): Comment[] {
  const people = [pullRequest, ...around.filter(({ fromFork }) => !fromFork)].flatMap(
    ({ author }) => author ?? [],
  );
  const lists = pullRequest.comments.filter(
    ({ body, mine, author }) =>
      body.startsWith('<!-- stitch:stack ') && (mine || people.includes(author ?? '')),
  );
  for (const { body } of lists) {
    const version = Number(/^<!-- stitch:stack \{"version":(\d+)/.exec(body)?.[1]);
    if (!(version > 1)) continue;
    const error = new NewerFormatError(
      `The comment that lists the stack on ${prLabel(pullRequest)}`,
      version,
      1,
    );
    error.outcome = 'It was left as it is.';
    throw error;
  }
  return lists;
}

/** For a forge that lets only its writer change a comment. That person's next submit puts both back. */
async function listInDescription(context: EffectContext, number: number, links: string): Promise<boolean> {
  const [now] = await forgeOf(context).pullRequests({ numbers: [number] });
  const list = links === '' ? `${HEADING} this one stands alone.` : links;
  const body = now && withLinks(now.body, `${list}\n\n${OUTDATED}`);
  if (!now || body === now.body) return false;
  await perform(context, prUpkeep, { number, body });
  return true;
}
