import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoted, type Shell } from './shell.js';

/** Each line that a walk writes is a word such as `L17.2`: the second of step 17. */
const LINE = /L[0-9]+\.[0-9]+/g;

export type Lines = Set<string>;

/** Where every line is at one moment. */
export interface Sight {
  branches: Map<string, Lines>;
  remoteBranches: Map<string, Lines>;
  /** By the folder's name. Untracked and ignored files count. */
  worktrees: Map<string, Lines>;
  /** By commit id. */
  stashes: Map<string, Lines>;
  /** The remaining two only guide the choice of steps. */
  parents: Map<string, string>;
  checkedOut: Map<string, string>;
}

export function filesIn(folder: string, prefix = ''): string[] {
  return readdirSync(join(folder, prefix), { withFileTypes: true })
    .filter(({ name }) => name !== '.git')
    .flatMap((entry) =>
      entry.isDirectory() ? filesIn(folder, `${prefix}${entry.name}/`) : [prefix + entry.name],
    );
}

/** Looks with git and the file system alone. */
export class Eyes {
  private readonly commits = new Map<string, Lines>();
  private remoteTips: string[][] = [];

  constructor(
    private readonly root: string,
    private readonly shell: Shell,
  ) {}

  look({ atRemote }: { atRemote: boolean }): Sight {
    const refs = this.git(
      'repo',
      'for-each-ref',
      '--format=%00%(refname)%01%(objectname)%01%(worktreepath)%01%(if:equals=blob)%(objecttype)%(then)%(raw)%(end)',
      ...['refs/heads', 'refs/branch-metadata', 'refs/stash'],
    )
      .split('\0')
      .map((record) => record.split('\x01'));
    const under = (prefix: string) =>
      refs
        .filter(([ref]) => ref.startsWith(prefix))
        .map(([ref, ...rest]) => [ref.slice(prefix.length), ...rest]);
    const tips = under('refs/heads/');
    if (atRemote) {
      const format = '--format=%(refname:lstrip=2) %(objectname)';
      this.remoteTips = this.rows('origin.git', 'for-each-ref', format, 'refs/heads');
    }
    const stashes =
      under('refs/stash').length > 0 ? this.rows('repo', 'log', '-g', '--format=%H %P', 'refs/stash') : [];
    // A stash's second and third parents hold its index and its untracked files.
    const stashed = stashes.map(([oid, , ...parts]) => [oid, ...parts]);
    this.read([...[...tips, ...this.remoteTips].map(([, oid]) => oid), ...stashed.flat()]);

    const byName = (rows: string[][]) => new Map(rows.map(([name, oid]) => [name, this.commits.get(oid)!]));
    const folders = ['repo', 'second'].filter((name) => existsSync(join(this.root, name)));
    return {
      branches: byName(tips),
      remoteBranches: byName(this.remoteTips),
      worktrees: new Map(folders.map((name) => [name, this.linesInFolder(join(this.root, name))])),
      stashes: new Map(stashed.map((oids) => [oids[0], this.linesInAny(oids)])),
      parents: new Map(
        under('refs/branch-metadata/').map(([name, , , json]) => [
          name,
          JSON.parse(json).parentBranchName || 'main',
        ]),
      ),
      checkedOut: new Map(
        tips.filter(([, , path]) => path).map(([name, , path]) => [path.slice(this.root.length + 1), name]),
      ),
    };
  }

  /** The lines that a commit has and none of its parents has. None if the word is no commit's id. */
  linesAddedBy(id: string): string[] {
    const [row] = this.rows('repo', 'rev-list', '--ignore-missing', '--no-walk', '--parents', id, '--');
    if (!row) return [];
    this.read(row);
    const inherited = this.linesInAny(row.slice(1));
    return [...this.commits.get(row[0])!].filter((line) => !inherited.has(line));
  }

  private linesInAny(oids: string[]) {
    return new Set(oids.flatMap((oid) => [...this.commits.get(oid)!]));
  }

  private linesInFolder(folder: string) {
    return new Set(
      filesIn(folder).flatMap((file) => readFileSync(join(folder, file), 'utf8').match(LINE) ?? []),
    );
  }

  private read(oids: string[]) {
    const unread = [...new Set(oids)].filter((oid) => !this.commits.has(oid));
    if (unread.length === 0) return;
    for (const oid of unread) this.commits.set(oid, new Set());
    for (const [match] of this.rows('repo', 'grep', '--threads=1', '-oE', LINE.source, ...unread, '--')) {
      const parts = match.split(':');
      this.commits.get(parts[0])!.add(parts.at(-1)!);
    }
  }

  private rows(folder: string, ...args: string[]) {
    const lines = this.git(folder, ...args).split('\n');
    return lines.filter(Boolean).map((line) => line.trim().split(' '));
  }

  private git(folder: string, ...args: string[]) {
    const objects = quoted([join(this.root, 'origin.git/objects')]);
    const line = `GIT_ALTERNATE_OBJECT_DIRECTORIES=${objects} git ${quoted(args)} 2>&1`;
    const { status, stdout } = this.shell.run(folder, line);
    const foundNothing = args[0] === 'grep' && status === 1;
    if (status !== 0 && !foundNothing) throw new Error(`${line} exited ${status}: ${stdout}`);
    return stdout;
  }
}
