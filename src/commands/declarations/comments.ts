import { prLabel } from '../../forge/registry.js';
import type { Remark } from '../../forge/forge.js';
import { defineCommand } from '../declaration.js';
import type { Style } from '../render/style.js';
import { PULL_REQUEST_TARGET } from './pr.js';

/** The body is indented, so that it cannot pass for somebody else's heading. */
function renderRemark({ author, body, createdAt, verdict, path, line }: Remark, style: Style): string[] {
  const place = path === null ? '' : ` on ${path}${line === null ? '' : `:${line}`}`;
  const deed = verdict === 'changes_requested' ? 'requested changes' : (verdict ?? 'commented');
  const lines = body.trim() === '' ? [] : body.trimEnd().split('\n');
  return [
    '',
    `${style.bold(author ?? 'ghost')} ${deed}${place} ${style.dim(createdAt.slice(0, 10))}`,
    ...lines.map((text) => `  ${text}`.trimEnd()),
  ];
}

export default defineCommand({
  name: 'comments',
  group: 'See',
  summary: "Show the comments and reviews on the branch's PR",
  positionals: PULL_REQUEST_TARGET,
  examples: [['st comments', 'Oldest first, with comments on lines']],
  async run({ target }, session) {
    const { readComments } = await import('../../actions/comments.js');
    return readComments(await session.project(), target);
  },
  render: ({ number, url, title, comments }, style) => [
    `${style.magenta(prLabel({ number, url }))} ${title}`,
    ...(comments.length > 0 ? comments.flatMap((remark) => renderRemark(remark, style)) : ['No comments.']),
  ],
});
