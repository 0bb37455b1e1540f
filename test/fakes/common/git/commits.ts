import type { Git } from './run.js';

export interface Signature {
  name: string;
  email: string;
  /** ISO 8601. */
  date: string;
}

export interface Commit {
  sha: string;
  tree: string;
  parents: string[];
  author: Signature;
  committer: Signature;
  message: string;
}

const FIELDS = ['%H', '%T', '%P', '%an', '%ae', '%aI', '%cn', '%ce', '%cI', '%B'];

export const isObjectId = (text: string) => /^[0-9a-f]{40}([0-9a-f]{24})?$/.test(text);
export const subjectOf = (commit: Commit) => commit.message.split('\n')[0];
export const bodyOf = (commit: Commit) => commit.message.split('\n').slice(1).join('\n').trim();

/** The history, kept in memory so that questions about ancestry cost no process. */
export class Commits {
  private readonly known = new Map<string, Commit>();
  /** Everything reachable from these is known. */
  private readonly tips = new Set<string>();

  constructor(
    private readonly git: Git,
    private readonly server: Omit<Signature, 'date'>,
  ) {}

  find(sha: string): Commit | undefined {
    if (!this.known.has(sha) && isObjectId(sha)) this.load(sha);
    return this.known.get(sha);
  }

  get(sha: string): Commit {
    const commit = this.find(sha);
    if (!commit) throw new Error(`${this.git.gitDir} has no commit ${sha}`);
    return commit;
  }

  /** The commit itself and all that it descends from. */
  ancestors(sha: string): Set<string> {
    const found = new Set([sha]);
    for (const each of found) for (const parent of this.get(each).parents) found.add(parent);
    return found;
  }

  contains(tip: string, sha: string): boolean {
    return this.ancestors(tip).has(sha);
  }

  related(one: string, other: string): boolean {
    const ancestors = this.ancestors(one);
    return [...this.ancestors(other)].some((sha) => ancestors.has(sha));
  }

  /** A commit that both have, and that no other such commit descends from. */
  mergeBase(base: string, head: string): string | undefined {
    const inBase = this.ancestors(base);
    const shared = [...this.ancestors(head)].filter((sha) => inBase.has(sha));
    const older = new Set(shared.flatMap((sha) => this.get(sha).parents));
    return shared.find((sha) => !older.has(sha));
  }

  /** `base..head`, parents first. */
  between(base: string, head: string): Commit[] {
    const seen = this.ancestors(base);
    const visit = (sha: string): Commit[] => {
      if (seen.has(sha)) return [];
      seen.add(sha);
      const commit = this.get(sha);
      return [...commit.parents.flatMap(visit), commit];
    };
    return visit(head);
  }

  /** Writes a commit with the server as its committer. */
  create(tree: string, parents: string[], message: string, by?: Signature): Commit {
    const date = new Date().toISOString().replace(/\.\d+/, '');
    const committer = { ...this.server, date };
    const author = by ?? committer;
    const sha = this.git
      .run(['commit-tree', tree, ...parents.flatMap((parent) => ['-p', parent])], {
        input: `${message}\n`,
        env: { ...identity('AUTHOR', author), ...identity('COMMITTER', committer) },
      })
      .trim();
    const commit = { sha, tree, parents, author, committer, message };
    this.known.set(sha, commit);
    return commit;
  }

  /** Reads all branches as well, since whatever was pushed along with this commit is needed next. */
  private load(sha: string) {
    const input = [sha, ...[...this.tips].map((tip) => `^${tip}`), ''].join('\n');
    const format = `--format=${FIELDS.join('%x00')}`;
    const args = ['log', '-z', '--topo-order', '--reverse', '--ignore-missing', '--branches', '--stdin'];
    const values = this.git.run([...args, format], { input }).split('\0');
    for (let at = 0; at + FIELDS.length <= values.length; at += FIELDS.length) {
      const commit = parseCommit(values.slice(at, at + FIELDS.length));
      this.known.set(commit.sha, commit);
      this.tips.add(commit.sha);
      for (const parent of commit.parents) this.tips.delete(parent);
    }
  }
}

function parseCommit([sha, tree, parents, ...rest]: string[]): Commit {
  const signature = ([name, email, date]: string[]) => ({ name, email, date });
  return {
    sha,
    tree,
    parents: parents.split(' ').filter(Boolean),
    author: signature(rest),
    committer: signature(rest.slice(3)),
    message: rest[6].trimEnd(),
  };
}

function identity(role: string, { name, email, date }: Signature) {
  return { [`GIT_${role}_NAME`]: name, [`GIT_${role}_EMAIL`]: email, [`GIT_${role}_DATE`]: date };
}
