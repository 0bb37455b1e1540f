import { posix } from 'node:path';
import type { Pieces, SplitInput } from '../../actions/split/split.js';
import { StitchError } from '../../core/errors.js';
import { plural, shortId } from '../../core/text.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { currentFolder } from '../../git/repository.js';
import type { Prompts } from '../prompts.js';
import { objectionTo } from './branch-name.js';

type Way = SplitInput['by'];

interface Piece {
  /** As `--at`, `--file` or `--pick` takes it. */
  value: string;
  label: string;
  description: string;
}

/** The first line that a hunk adds, or else the first that it removes. */
function glimpseOf(hunk: string): string {
  const [line = hunk] = /^\+.*/m.exec(hunk) ?? /^-.*/m.exec(hunk) ?? [];
  return line.replace(/^[+-]\s*/, (sign) => `${sign.trim()} `);
}

/** `folder` is the current one, from the root of the work tree. */
function piecesByWay(folder: string, { commits, hunks }: Pieces): Record<Way, Piece[]> {
  const hunksIn = new Map<string, number>();
  for (const { path } of hunks) hunksIn.set(path, (hunksIn.get(path) ?? 0) + 1);
  const fromHere = (path: string): string => posix.relative(`/${folder}`, `/${path}`);
  return {
    commit: commits.map(({ oid, subject }) => ({ value: oid, label: shortId(oid), description: subject })),
    file: [...hunksIn].map(([path, count]) => ({
      value: fromHere(path),
      label: path,
      description: plural(count, 'hunk'),
    })),
    hunk: hunks.map(({ number, path, text }) => ({
      value: `${number}`,
      label: `${number} ${path}`,
      description: glimpseOf(text),
    })),
  };
}

async function askForWay(prompts: Prompts, pieces: Record<Way, Piece[]>, wanted: Way[]): Promise<Way> {
  const ways = wanted.filter((way) => pieces[way].length > 1);
  if (ways.length > 1) {
    const choices = ways.map((way) => ({
      value: way,
      label: `By ${way}`,
      description: plural(pieces[way].length, way),
    }));
    return (await prompts.choose('How do you want to split it?', choices)) as Way;
  }
  if (ways[0]) return ways[0];
  throw new StitchError(
    'invalid',
    `The branch has ${plural(pieces.hunk.length, 'hunk')}, too few to split.`,
    {
      hints: ['see its changes with `st diff`'],
    },
  );
}

/** What one new branch takes, and what is left after it. Something always is. */
async function askForPart(
  prompts: Prompts,
  by: Way,
  pieces: Piece[],
): Promise<{ takes: string[]; left: Piece[] }> {
  if (by === 'commit') {
    const last = await prompts.choose(
      'Which commit ends the new branch? (oldest first)',
      pieces.slice(0, -1),
    );
    return { takes: [last], left: pieces.slice(pieces.findIndex(({ value }) => value === last) + 1) };
  }
  const question = `Which ${by}s go to the new branch?`;
  let takes = await prompts.chooseSome(question, pieces);
  while (takes.length === pieces.length)
    takes = await prompts.chooseSome(`Leave at least one behind. ${question}`, pieces);
  return { takes, left: pieces.filter(({ value }) => !takes.includes(value)) };
}

/** Asks for one new branch after another, from the bottom up. It changes nothing. */
export async function guideSplit(
  project: Project,
  prompts: Prompts,
  found: Pieces,
  onlyHunks: boolean,
): Promise<Pick<SplitInput, 'by' | 'assignments'>> {
  const stacks = await Stacks.read(project);
  const pieces = piecesByWay(await currentFolder(project.host), found);
  const by = await askForWay(prompts, pieces, onlyHunks ? ['hunk'] : ['commit', 'file', 'hunk']);
  const names: string[] = [];
  const check = (name: string): string | undefined => {
    if (name.includes('=')) return 'Here a name cannot hold =.';
    return names.includes(name) ? 'Another part has that name.' : objectionTo(stacks, name);
  };
  const assignments: string[] = [];
  let remaining = pieces[by];
  do {
    const { takes, left } = await askForPart(prompts, by, remaining);
    const name = await prompts.ask('What is its name?', { check });
    names.push(name);
    assignments.push(...takes.map((what) => `${what}=${name}`));
    remaining = left;
  } while (remaining.length > 1 && (await prompts.confirm('Split off another branch?')));
  return { by, assignments };
}
