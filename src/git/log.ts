import type { Git } from './process.js';

export interface LoggedCommit {
  oid: string;
  parents: string[];
  author: string;
  email: string;
  /** In milliseconds since 1970. */
  authoredAt: number;
  committedAt: number;
  /** The ref that it was reached from. */
  source: string;
  subject: string;
  body: string;
}

const PLAIN = ['-c', 'log.follow=false', 'log', '-z', '--no-show-signature', '--encoding=UTF-8'];
const FIELDS = ['%H', '%P', '%aN', '%ae', '%at', '%ct', '%S', '%s', '%b'];

/** Newest first, and children before parents. `selection` is what `git log` takes, from the caller and not the user. */
export async function readLog(git: Git, selection: string[]): Promise<LoggedCommit[]> {
  const output = await git.run([...PLAIN, `--format=${FIELDS.join('%n')}`, ...selection, '--']);
  return output
    .split('\0')
    .filter(Boolean)
    .map((record) => {
      const [
        oid = '',
        parents = '',
        author = '',
        email = '',
        authored,
        committed,
        source = '',
        subject = '',
        ...body
      ] = record.split('\n');
      return {
        ...{ oid, author, email, source, subject },
        parents: parents.split(' ').filter(Boolean),
        authoredAt: Number(authored) * 1000,
        committedAt: Number(committed) * 1000,
        body: body.join('\n').trim(),
      };
    });
}

/** Null when `name` is no commit. */
export function commitNamed(git: Git, name: string): Promise<string | null> {
  if (name.startsWith('^')) return Promise.resolve(null);
  return git.optional(['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`]);
}

/** Those of `range` that change something in `paths`, which are taken from the folder that `git` runs in. */
export async function commitsTouching(git: Git, range: string, paths: string[]): Promise<Set<string>> {
  return new Set(
    await git.lines(['--literal-pathspecs', 'rev-list', '--full-history', range, '--', ...paths]),
  );
}

/** How many commits it holds, itself included. */
export async function countCommits(git: Git, oid: string): Promise<number> {
  return Number(await git.run(['rev-list', '--count', oid, '--']));
}
