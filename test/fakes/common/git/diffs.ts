import type { Commit } from './commits.js';
import type { Git } from './run.js';

export interface FileChange {
  path: string;
  previousPath?: string;
  status: string;
  blob: string;
  additions: number;
  deletions: number;
}

const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';
const STATUS = { A: 'added', D: 'removed', M: 'modified', R: 'renamed', T: 'changed' };

export const total = (files: FileChange[], kind: 'additions' | 'deletions') =>
  files.reduce((sum, file) => sum + file[kind], 0);

export class Diffs {
  private readonly known = new Map<string, FileChange[]>();

  constructor(private readonly git: Git) {}

  sinceMergeBase(base: string, head: string): FileChange[] {
    return this.diff(`${base}...${head}`);
  }

  of(commit: Commit): FileChange[] {
    return this.diff(`${commit.parents[0] ?? EMPTY_TREE}..${commit.sha}`);
  }

  private diff(range: string): FileChange[] {
    const args = ['diff', '-z', '--raw', '--numstat', '--no-abbrev', '--find-renames', range];
    const files = this.known.get(range) ?? parse(this.git.run(args));
    this.known.set(range, files);
    return files;
  }
}

/** git lists every file in raw form, then every file again with its counts. */
function parse(output: string): FileChange[] {
  const fields = output.split('\0');
  let at = 0;
  const files = [];
  while (fields[at].startsWith(':')) {
    const [, , before, after, [letter]] = fields[at++].split(' ');
    const previousPath = letter === 'R' ? fields[at++] : undefined;
    const status = STATUS[letter as keyof typeof STATUS];
    files.push({ previousPath, path: fields[at++], status, blob: letter === 'D' ? before : after });
  }
  return files.map((file) => {
    const [additions, deletions] = fields[at].split('\t').map((count) => Number(count) || 0);
    at += file.previousPath ? 3 : 1;
    return { ...file, additions, deletions };
  });
}
