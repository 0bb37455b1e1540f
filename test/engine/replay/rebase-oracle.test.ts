import { execFileSync, spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { CHANGES, divergence, Importer, START } from './histories.js';

const RUNS = Number(process.env.ST_TEST_RUNS ?? 100);
const SEED = Number(process.env.ST_TEST_SEED ?? 1);
const BATCH = 100;

function git(repo, args: string[], input?: Buffer | string) {
  return execFileSync('git', args, { cwd: repo.dir, env: repo.env, input, stdio: 'pipe' }).toString('latin1');
}

/** One repository holds every history, each as a tracked `<n>/branch` on its own `<n>/trunk`. */
async function repositoryOf(histories) {
  const repo = await scene();
  repo.git('config', 'merge.theirs.driver', 'cp %B %A');
  const importer = new Importer();
  const start = importer.commit('refs/heads/start', ['refs/heads/main^0'], START);
  histories.forEach((history, name) => importer.diverge(`${name}`, start, history));
  git(repo, ['fast-import', '--quiet'], importer.input);

  const base = repo.head('start');
  const records = histories.map((_, name) => {
    const record = { parentBranchName: `${name}/trunk`, parentBranchRevision: base };
    repo.write({ [`.git/records/${name}`]: JSON.stringify(record) });
    return `.git/records/${name}`;
  });
  const blobs = repo.git('hash-object', '-w', ...records).split('\n');
  const updates = blobs.map((oid, name) => `create refs/branch-metadata/${name}/branch ${oid}\n`);
  git(repo, ['update-ref', '--stdin'], updates.join(''));
  return { repo, reached: importer.reached };
}

/** Tree, author and message of each commit in a range, as bytes. */
function commitsIn(repo, range: string, encoding: string) {
  const format = '--format=%T %an <%ae> %ad%n%B';
  return git(repo, ['log', '-z', '--date=raw', `--encoding=${encoding}`, format, range])
    .split('\0')
    .slice(0, -1);
}

/** What `git rebase --onto` makes of a history, on a detached HEAD in another worktree. */
function rebaseWithGit(oracle, name: number) {
  const args = ['rebase', '--onto', `${name}/trunk`, 'start', `${name}/branch^0`];
  const { status } = spawnSync('git', args, { cwd: oracle.dir, env: oracle.env });
  if (status === 0) return { commits: commitsIn(oracle, `${name}/trunk..HEAD`, 'UTF-8'), conflict: null };
  const conflict = { commit: oracle.head('REBASE_HEAD'), files: conflictsIn(oracle) };
  oracle.git('rebase', '--abort');
  oracle.git('clean', '-ffdq');
  return { commits: null, conflict };
}

/** A rebase drops what a merge carries, so a branch that holds one must get the files that `git merge` gives. */
function mergeWithGit(oracle, name: number) {
  oracle.git('checkout', '--quiet', '--force', '--detach', `${name}/trunk`);
  const { status } = spawnSync('git', ['merge', '--no-edit', `${name}/branch`], {
    cwd: oracle.dir,
    env: oracle.env,
  });
  if (status === 0) return { tree: oracle.head('HEAD^{tree}'), conflict: null };
  const conflict = { commit: expect.any(String), files: conflictsIn(oracle) };
  oracle.git('reset', '--hard');
  oracle.git('clean', '-ffdq');
  return { conflict };
}

function conflictsIn(oracle) {
  const unmerged = oracle.git('ls-files', '-z', '--unmerged').split('\0').filter(Boolean);
  // Git adds `~<side>` to the name of a file that it had to move aside.
  const paths = unmerged.map((entry) => entry.slice(entry.indexOf('\t') + 1).replace(/~.*$/, ''));
  return [...new Set(paths)].sort();
}

const treeOf = (commit: string) => commit.slice(0, commit.indexOf(' '));
const subjectOf = (commit: string) => commit.split('\n')[1];
const authorAndMessageOf = (commit: string) => commit.slice(commit.indexOf(' '));

async function compare(histories, reached: Set<string>) {
  const built = await repositoryOf(histories);
  const { repo } = built;
  for (const kind of built.reached) reached.add(kind);
  const oracle = repo.worktree('start');
  const hasMerge = (name) => repo.git('rev-list', '--merges', `${name}/branch`) !== '';
  const expected = histories.map((_, name) => (hasMerge(name) ? mergeWithGit : rebaseWithGit)(oracle, name));
  const originals = new Set(commitsIn(repo, '--branches', 'none').map(authorAndMessageOf));

  // A bare repository has nowhere to open a rebase, so one command reports every conflict.
  repo.git('config', 'core.bare', 'true');
  const { data, error } = await repo.json('restack', '--all');
  const { restacked, conflicts = [] } = data ?? error.details;
  expect(restacked.length + conflicts.length, error?.message).toBe(histories.length);

  for (const [name, { commits, tree, conflict }] of expected.entries()) {
    const story = `ST_TEST_SEED=${SEED}: ${JSON.stringify(histories[name])}`;
    const isThis = ({ branch }) => branch === `${name}/branch`;
    const found = conflicts.find(isThis);
    expect(found ? { commit: found.commit.oid, files: found.files } : null, story).toEqual(conflict);
    reached.add(conflict ? 'conflict' : 'clean');
    if (conflict) continue;
    if (tree) {
      expect(repo.head(`${name}/branch^{tree}`), story).toBe(tree);
      expect(repo.git('log', '--format=%h', '-G^<<<<<<<', `${name}/trunk..${name}/branch`), story).toBe('');
      reached.add('clean with a merge');
      continue;
    }

    const made = commitsIn(repo, `${name}/trunk..${name}/branch`, 'none');
    expect(made.map(treeOf), story).toEqual(commits.map(treeOf));
    expect(made.map(subjectOf), story).toEqual(commits.map(subjectOf));
    // Git re-encodes and trims, so the bytes are compared with the original's.
    expect(
      made.map(authorAndMessageOf).filter((bytes) => !originals.has(bytes)),
      story,
    ).toEqual([]);
    if (restacked.find(isThis).dropped.length > 0) reached.add('became empty');
  }
}

test(
  'restack gives the same trees, or the same conflict, as git rebase --onto, or as git merge where there are merges',
  async () => {
    const histories = fc.sample(fc.noBias(divergence), { seed: SEED, numRuns: RUNS });
    const reached = new Set<string>();

    for (let at = 0; at < RUNS; at += BATCH) await compare(histories.slice(at, at + BATCH), reached);

    const kinds = Object.keys(CHANGES).flatMap((kind) => [`trunk ${kind}`, `branch ${kind}`]);
    const wanted = [
      ...kinds,
      'branch empty',
      'branch merge',
      'branch update',
      'clean with a merge',
      'became empty',
      'clean',
      'conflict',
    ];
    expect(wanted.filter((kind) => !reached.has(kind))).toEqual([]);
  },
  120_000 + RUNS * 2000,
);

const change = (kind: string, a: number, b: number) => [{ kind, a, b }];
const editThree = change('editNear', 0, 1);
const moveThreeIntoUnionFolder = change('renameAndEdit', 0, 4);

test('a renamed file is merged by the attributes of the folder that it moved to', async () => {
  const reached = new Set<string>();

  await compare(
    [
      { trunk: [moveThreeIntoUnionFolder], branch: [{ shape: 'plain', changes: editThree }] },
      { trunk: [editThree], branch: [{ shape: 'plain', changes: moveThreeIntoUnionFolder }] },
    ],
    reached,
  );

  expect(reached).not.toContain('conflict');
});
