import { execFileSync } from 'node:child_process';

/** Bytes go in and out as latin1. */
function git(repo, args: string[], input = '') {
  const options = { cwd: repo.dir, env: repo.env, input: Buffer.from(input, 'latin1') };
  return execFileSync('git', args, options).toString('latin1');
}

/** Commits with bytes that `git commit` would tidy. */
export function commitRaw(repo, files, { author = 'Author', encoding = '', message }) {
  repo.write(files);
  repo.git('add', '--all');
  const ident = '<author@example.com> 1700000000 +0100';
  const headers = [`tree ${repo.git('write-tree')}`, `parent ${repo.head()}`, `author ${author} ${ident}`];
  headers.push(`committer Committer ${ident}`, ...(encoding ? [`encoding ${encoding}`] : []));
  const oid = git(
    repo,
    ['hash-object', '-w', '-t', 'commit', '--stdin'],
    `${headers.join('\n')}\n\n${message}`,
  );
  repo.git('update-ref', 'HEAD', oid.trim());
}

/** For each commit, all that a restack must keep: its author, encoding and message. */
export function keptBytes(repo, range: string) {
  return repo
    .git('rev-list', range)
    .split('\n')
    .map((oid) =>
      git(repo, ['cat-file', 'commit', oid]).replace(
        /^(tree|parent|committer|gpgsig|gpgsig-sha256) .*\n( .*\n)*/gm,
        '',
      ),
    );
}
