import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { requireFreeName, requireTracked } from '../../engine/graph/checks.js';
import type { Draft } from '../../engine/graph/draft.js';
import { newMeta } from '../../engine/graph/metadata.js';
import { Positions } from '../../engine/graph/positions.js';
import { ensure, rewritable } from '../../engine/graph/preconditions.js';
import type { Project } from '../../engine/project.js';
import { moveWork } from '../../engine/replay/move-work.js';
import { transact } from '../../engine/transact.js';
import { summarize, type CommitSummary } from '../../git/commit.js';
import { readHunks } from '../../git/hunks.js';
import { readOwnCommits, type OwnCommits } from '../../workflows/reshape/own-commits.js';
import { joinPushed, requireUnpushed } from '../../workflows/reshape/pushed-commits.js';
import {
  reparent,
  reshape,
  settleChildren,
  type Reshaped,
  type ReshapeOptions,
} from '../../workflows/reshape/reshape.js';
import { byCommit, byFile, byHunk, type Part, type Splitter } from './parts.js';

export interface SplitInput extends ReshapeOptions {
  branch?: string;
  by: 'commit' | 'file' | 'hunk';
  /** Each is `<what>=<name>`. A name may be given more than once. */
  assignments: string[];
  /** The new branches stand beside this one, on its parent, instead of beneath it. */
  siblings?: boolean;
}

export interface Pieces {
  commits: CommitSummary[];
  hunks: { number: number; path: string; text: string }[];
}

const SPLITTERS: Record<SplitInput['by'], Splitter> = { commit: byCommit, file: byFile, hunk: byHunk };

/** Moves parts of a branch into new ones, which share its ticket. The branch keeps the rest, its PR and its children. */
export function splitBranch(project: Project, input: SplitInput): Promise<Reshaped> {
  const parts = parseAssignments(input.assignments);
  return reshape(project, 'split', input, async (draft, operation) => {
    const branch = requireTracked(draft, input.branch, 'split');
    operation.receipt.command += ` ${shellWord(branch)}`;
    await ensure(draft, [branch], rewritable);
    if (input.siblings)
      await requireUnpushed(draft, branch, 'leave out `--siblings`, so that the parts stand beneath it');
    await settleChildren(draft, [branch]);
    const before = draft.head(branch);
    const own = await straightCommits(draft, branch);
    const line = await SPLITTERS[input.by](draft, own, parts);
    if (line.rest === line.parts.at(-1)?.tip) {
      throw new StitchError('invalid', `That would leave nothing in ${branch}.`, {
        hints: ['leave it a part, or use `st rename`'],
      });
    }

    const foundation = draft.parentOf(branch);
    let below = { name: foundation, tip: own.base.oid };
    for (const part of line.parts) {
      requireFreeName(draft, part.name);
      draft.setHead(part.name, part.tip);
      draft.setMeta(part.name, {
        ...newMeta(below.name, below.tip, draft.meta(branch).ticket),
        backportOf: draft.meta(branch).backportOf,
      });
      below = part;
    }
    draft.setHead(branch, line.rest);
    draft.updateMeta(branch, { parent: below.name, base: below.tip, pinned: null });
    const names = [...line.parts.map(({ name }) => name), branch];
    await keepPushed(draft, branch, before);
    if (!input.siblings) return draft.childrenOf(branch);
    await reparent(draft, new Map(names.map((name) => [name, foundation])));
    return names;
  });
}

/** With the merge strategy, what is left of the branch must still build on what was pushed of it. */
async function keepPushed(draft: Draft, branch: string, before: string): Promise<void> {
  const { pushed } = draft.meta(branch);
  if (draft.project.settings.restack.strategy !== 'merge' || pushed === null) return;
  await draft.objects.store.flush();
  const positions = await Positions.load(draft, [branch], { extraTips: [before] });
  const holdsPushed = (tip: string): boolean => positions.history.isAncestor(pushed, tip);
  if (holdsPushed(before) && !holdsPushed(draft.head(branch)))
    await joinPushed(draft, branch, positions.of(branch), pushed);
}

/** Only a line of commits can be cut, so a branch with merges is straightened where it stands. */
async function straightCommits(draft: Draft, branch: string): Promise<OwnCommits> {
  const own = await readOwnCommits(draft, branch, 'split');
  if (!own.hasMerges) return own;
  if (own.mergedTrunk.length > 0) {
    throw new StitchError(
      'invalid',
      `${branch} has merged commits of ${draft.trunkOf(branch).name} that it did not get from ${draft.parentOf(branch)}, and they would be split too.`,
      { hints: ['bring the whole stack up to date with `st sync` first'] },
    );
  }
  const position = (await Positions.load(draft, [branch])).of(branch);
  const { tip, rewrites } = await moveWork(draft.objects, position, own.base.oid);
  draft.rewrites.push(...rewrites);
  draft.setHead(branch, tip);
  draft.updateMeta(branch, { base: own.base.oid, pinned: null });
  await draft.objects.store.flush();
  return readOwnCommits(draft, branch, 'split');
}

/** What a branch can be split into, for choosing from. */
export function listPieces(project: Project, name: string | undefined): Promise<Pieces> {
  return transact(project, { command: 'split', dryRun: true }, async (operation) => {
    const draft = await operation.read();
    const { commits, base, head } = await readOwnCommits(
      draft,
      requireTracked(draft, name, 'split'),
      'split',
    );
    const hunks = await readHunks(project.repo.git, base.oid, head.oid);
    return {
      commits: commits.map(summarize),
      hunks: hunks.map(({ path, text }, index) => ({ number: index + 1, path, text })),
    };
  });
}

/** A path may hold `=`, so the name is what follows the last. */
function parseAssignments(assignments: string[]): Part[] {
  const parts = new Map<string, string[]>();
  for (const assignment of assignments) {
    const [, what, name] = /^(.+)=([^=]+)$/s.exec(assignment) ?? [];
    if (!what || !name) {
      throw new StitchError('invalid', `"${assignment}" does not say which branch it goes to.`, {
        hints: ['write it as <what>=<new branch>'],
      });
    }
    parts.set(name, [...(parts.get(name) ?? []), what]);
  }
  return [...parts].map(([name, takes]) => ({ name, takes }));
}
