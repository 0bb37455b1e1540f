import type { SplitInput } from '../../actions/split/split.js';
import { StitchError } from '../../core/errors.js';
import { shortId } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { renderReshaped } from '../render/reshape.js';
import { RESHAPING, reshapeOptionsOf } from '../shared-options.js';

export default defineCommand({
  ...RESHAPING,
  name: 'split',
  aliases: ['branch split'],
  summary: 'Move commits, files or hunks of a branch into new branches',
  description:
    'The new branches go beneath it and share its ticket. It keeps the rest, its PR and its children. With no part named it asks, or with --dry-run lists what there is to choose from.',
  options: {
    at: {
      type: 'list',
      verbatim: true,
      conflicts: ['file', 'hunk', 'pick'],
      summary: '<commit>=<name>: a new branch that ends at this commit',
    },
    file: {
      type: 'list',
      completes: 'path',
      verbatim: true,
      conflicts: ['hunk', 'pick'],
      summary: '<path>=<name>: a new branch with the changes to this file or folder',
    },
    hunk: { type: 'boolean', summary: 'Split by hunk; each part becomes one commit' },
    pick: {
      type: 'list',
      verbatim: true,
      summary: '<numbers>=<name>: a new branch with these hunks, as in 1,3=api',
    },
    siblings: { type: 'boolean', summary: 'Put the new branches beside it, on its parent' },
    ...RESHAPING.options,
  },
  examples: [
    ['st split --at HEAD~2=schema', 'All but the last two commits go to schema'],
    ['st split --file docs=manual --siblings', 'The docs become a branch of their own'],
    ['st split --hunk --pick 1,3=tidy', 'After st split --hunk --dry-run has numbered them'],
  ],
  async run(args, session) {
    const { listPieces, splitBranch } = await import('../../actions/split/split.js');
    const project = await session.project();
    const options = reshapeOptionsOf(args, session);
    let by: SplitInput['by'] =
      args.hunk || args.pick.length > 0 ? 'hunk' : args.file.length > 0 ? 'file' : 'commit';
    let assignments = [...args.at, ...args.file, ...args.pick];
    if (assignments.length === 0) {
      const pieces = await listPieces(project, options.branch);
      if (session.dryRun) return { branches: [], deleted: [], restacked: [], operation: null, pieces };
      if (!session.prompts) {
        throw new StitchError('invalid', 'No part was named.', {
          hints: [
            'give `--at <commit>=<name>`, `--file <path>=<name>` or `--pick <hunks>=<name>`; `--dry-run` lists commits and hunks',
          ],
        });
      }
      const { guideSplit } = await import('../pickers/split.js');
      ({ by, assignments } = await guideSplit(project, session.prompts, pieces, args.hunk));
    }
    return {
      ...(await splitBranch(project, { ...options, by, assignments, siblings: args.siblings })),
      pieces: null,
    };
  },
  render: ({ pieces, ...reshaped }, style) =>
    pieces
      ? [
          ...pieces.commits.map(({ oid, subject }) => `${style.yellow(shortId(oid))} ${subject}`),
          ...pieces.hunks.flatMap(({ number, path, text }) => [
            '',
            style.bold(`Hunk ${number}: ${path}`),
            text.trimEnd(),
          ]),
        ]
      : renderReshaped(reshaped, style),
});
