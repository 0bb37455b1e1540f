// Ten times the branches, commits or tickets.
import { listing } from './ls.js';
import { race, type Contender } from './measure.js';
import { atMost, figure, ms, type Row } from './report.js';
import type { BenchRepository } from './repository.js';
import { resubmitting, syncingMovedTrunk } from './remote.js';
import { restacking } from './restack.js';
import type { Shape } from './shape.js';
import { addingTicket, listingTickets, withTickets } from './tickets.js';
import type { Workshop } from './workshop.js';

interface Sample {
  size: number;
  repo: BenchRepository;
}

type Command = (repo: BenchRepository, size: number) => Contender;

const LS: Record<string, Command> = {
  '`st ls`': listing,
  '`st ls` with no cache': (repo) => repo.uncached(listing(repo)),
};

/** All in one stack, which is the worst case for any walk along parents. */
export function benchMoreBranches(workshop: Workshop) {
  const samples = stacks(workshop, 100, (branches) => ({ files: 2000, branches, commitsPerBranch: 1 }));
  return compare(workshop, samples, 'branches in one stack', { ...LS, '`st restack`': restacking });
}

/** With a remote that has no forge, so that no server's time is counted, and sync must judge by content. */
export function benchMorePushedBranches(workshop: Workshop) {
  const samples = [100, 1000].map((size) => {
    const repo = workshop.build({ files: 2000, branches: size, commitsPerBranch: 1 });
    repo.addRemote();
    repo.git(['push', '--quiet', '--all', 'origin']);
    return { size, repo };
  });
  return compare(workshop, samples, 'pushed branches in one stack', {
    '`st submit --no-pr`, unchanged': resubmitting,
    '`st sync --no-restack`': syncingMovedTrunk,
  });
}

export function benchMoreCommits(workshop: Workshop) {
  const samples = stacks(workshop, 300, (commits) => ({
    files: 2000,
    branches: 10,
    commitsPerBranch: commits / 10,
    history: commits,
  }));
  return compare(workshop, samples, 'commits in 10 branches', { ...LS, '`st restack`': restacking });
}

export function benchMoreTickets(workshop: Workshop) {
  const samples = [500, 5000].map((size) => ({ size, repo: withTickets(workshop, size) }));
  return compare(workshop, samples, 'tickets', {
    '`st ticket ls`': listingTickets,
    '`st ticket ls` with no cache': (repo, size) => repo.uncached(listingTickets(repo, size)),
    '`st ticket new`': addingTicket,
    '`st ls`': listing,
  });
}

function stacks(workshop: Workshop, smaller: number, shapeOf: (size: number) => Shape) {
  return [smaller, smaller * 10].map((size) => {
    const repo = workshop.build(shapeOf(size));
    repo.advanceTrunk(50);
    return { size, repo };
  });
}

async function compare(
  workshop: Workshop,
  [small, large]: Sample[],
  things: string,
  commands: Record<string, Command>,
) {
  const rows: Row[] = [];
  for (const [name, command] of Object.entries(commands)) {
    const work = `${name}: ${figure(large.size)} ${things}, against ${figure(small.size)}`;
    const contenders = { few: command(small.repo, small.size), many: command(large.repo, large.size) };
    const { few, many } = await race(workshop.rounds(3), contenders, name);
    const less = await small.repo.peakMegabytes(contenders.few);
    const more = await large.repo.peakMegabytes(contenders.many);
    const megabytes = more && `${more.toFixed(0)} MB and ${less.toFixed(0)} MB`;
    rows.push(
      { work, value: many / few, unit: 'times the time', bound: atMost(10), detail: ms(many, few) },
      { work, value: more && more / less, unit: 'times the memory', bound: atMost(10), detail: megabytes },
    );
  }
  return rows;
}
