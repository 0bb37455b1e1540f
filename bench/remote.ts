// `submit` and `sync`. What they ask of GitHub is counted by the local one that the tests use, which is
// made to look far away: it has a name, speaks TLS behind a proxy, and is slow to reply.
import assert from 'node:assert';
import { startGitHub, type GitHub } from '../test/fakes/github/index.js';
import { PrivateNetwork } from '../test/support/private-network.js';
import type { Contender } from './measure.js';
import { atMost, exactly, ms, under, type Row } from './report.js';
import type { BenchRepository } from './repository.js';
import { branchName, parentName } from './shape.js';
import type { Workshop } from './workshop.js';

const REPLY_MS = 150;
/** GitHub's limit. */
const WRITES_PER_MINUTE = 80;

export async function benchFirstSubmit(workshop: Workshop): Promise<Row[]> {
  const work = '`st submit`: a first submit of 10 branches';
  const turns = [];
  for (let round = 0; round < workshop.rounds(5); round++) turns.push(await firstSubmit(workshop, 10));
  const times = turns.map(({ elapsedMs }) => elapsedMs).sort((a, b) => a - b);
  const detail = `fastest and slowest: ${ms(times[0], times.at(-1))}`;
  return [
    { work, value: times[Math.floor(times.length / 2)] / 1000, unit: 's', bound: under(6), detail },
    { work, value: turns[0].requests, unit: 'API requests' },
  ];
}

export async function benchPacedSubmit(workshop: Workshop): Promise<Row[]> {
  const work = '`st submit`: a first submit of 50 branches';
  const { elapsedMs, writtenAt } = await firstSubmit(workshop, 50);
  assert(writtenAt.length > WRITES_PER_MINUTE);
  const inMinuteFrom = (start: number) =>
    writtenAt.filter((at) => at >= start && at <= start + 60_000).length;
  return [
    {
      work,
      value: Math.max(...writtenAt.map(inMinuteFrom)),
      unit: 'writes in the busiest minute, at the server',
      bound: atMost(WRITES_PER_MINUTE),
      detail: `${writtenAt.length} writes in ${ms(elapsedMs)}`,
    },
  ];
}

function firstSubmit(workshop: Workshop, branches: number) {
  const repo = workshop.build({ files: 100, branches, commitsPerBranch: 3 });
  return onGitHub(repo, async (github) => {
    // The local GitHub prepares its schemas on first use, which is no part of Stitch's time.
    await repo.stOnline('submit', '--dry-run');
    await repo.stOnline('auth', 'status');
    const before = github.requests.length;
    const writtenAt: number[] = [];
    github.intercept(({ writes }) => writes, {
      times: Infinity,
      run: () => writtenAt.push(performance.now()),
    });
    const start = performance.now();
    const { data } = JSON.parse(await repo.stOnline('submit', '--json'));
    const elapsedMs = performance.now() - start;
    assert.deepEqual(
      data.branches.map(({ name, pr }) => [name, pr.number, pr.action]),
      Array.from({ length: branches }, (_, index) => [branchName(index), index + 1, 'created']),
    );
    return { elapsedMs, writtenAt, requests: github.requests.length - before };
  });
}

export function benchSubmit(workshop: Workshop): Promise<Row[]> {
  const work = '`st submit`: 10 unchanged PRs';
  const repo = workshop.build({ files: 100, branches: 10, commitsPerBranch: 3 });
  return onGitHub(repo, async (github) => {
    await repo.stOnline('submit');
    const { data, requests, processes } = await observe(repo, github, 'submit');
    assert.deepEqual(
      data.branches.map(({ pr }) => pr.action),
      Array(10).fill('unchanged'),
    );
    const writes = requests.filter(({ writes }) => writes).length + count(processes, 'push');
    return [
      { work, value: writes, unit: 'writes or pushes', bound: exactly(0) },
      { work, value: requests.length, unit: 'API requests', bound: atMost(3) },
      { work, value: processes.length, unit: 'git processes' },
    ];
  });
}

export function benchSync(workshop: Workshop): Promise<Row[]> {
  const work = '`st sync`: 100 branches with PRs, of which one has merged';
  const shape = { files: 1000, branches: 100, commitsPerBranch: 3, stackHeight: 10 };
  const repo = workshop.build(shape);
  return onGitHub(repo, async (github) => {
    repo.git(['push', '--quiet', '--all', 'origin']);
    for (let index = 0; index < shape.branches; index++)
      github.openPull({ head: branchName(index), base: parentName(shape, index) });
    // From here on, the clone knows its PRs by number.
    await repo.stOnline('sync');
    github.merge(branchName(0), 'squash');
    const { data, requests, processes } = await observe(repo, github, 'sync');
    assert.deepEqual(data.deleted, [branchName(0)]);
    assert.equal(data.restacked.length, shape.branches - 1);
    return [
      { work, value: count(processes, 'fetch'), unit: 'fetch', bound: exactly(1) },
      { work, value: requests.length, unit: 'API requests', bound: atMost(5) },
      { work, value: processes.length, unit: 'git processes' },
    ];
  });
}

export function resubmitting(repo: BenchRepository): Contender {
  return {
    run: () => repo.st('submit', '--no-pr', '--json'),
    check(output) {
      const unchanged = JSON.parse(output).data.branches.filter(({ pushed }) => !pushed);
      assert.equal(unchanged.length, repo.shape.branches);
    },
  };
}

/** Each turn finds the remote's trunk 50 commits ahead. */
export function syncingMovedTrunk(repo: BenchRepository): Contender {
  repo.advanceTrunk(50);
  repo.git(['push', '--quiet', 'origin', 'main']);
  const ahead = repo.git(['rev-parse', 'main']);
  return {
    before: () => repo.git(['branch', '--force', 'main', `${ahead}~50`]),
    run: () => repo.st('sync', '--no-restack'),
    check: () => assert.equal(repo.git(['rev-parse', 'main']), ahead),
  };
}

async function onGitHub<T>(repo: BenchRepository, use: (github: GitHub) => Promise<T>) {
  const github = await startGitHub({ gitDir: repo.addRemote(), repo: 'acme/shop' });
  const network = new PrivateNetwork(repo.env.HOME);
  Object.assign(repo.env, {
    HTTPS_PROXY: await network.proxy(),
    NODE_EXTRA_CA_CERTS: network.caFile,
    ST_GITHUB_API_URL: await network.site('forge.test', github.url, { delayMs: REPLY_MS }),
    ST_GITHUB_REPO: 'acme/shop',
    ST_GITHUB_TOKEN: 'test-token',
  });
  try {
    return await use(github);
  } finally {
    await network.close();
    await github.close();
  }
}

async function observe(repo: BenchRepository, github: GitHub, command: string) {
  const before = github.requests.length;
  let output: string;
  const processes = await repo.gitProcesses({
    run: async () => (output = await repo.stOnline(command, '--json')),
  });
  return { data: JSON.parse(output).data, requests: github.requests.slice(before), processes };
}

function count(processes: string[], name: string) {
  return processes.filter((other) => other === name).length;
}
