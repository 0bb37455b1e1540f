// Builds its repositories, then prints ratios of medians, and at the end all of them as a Markdown table.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { builds } from './builds.js';
import { benchCreate, benchUndo, benchUp } from './everyday.js';
import { benchMoreBranches, benchMoreCommits, benchMorePushedBranches, benchMoreTickets } from './growth.js';
import { benchLongLs, benchShortLs } from './ls.js';
import { benchFirstSubmit, benchPacedSubmit, benchSubmit, benchSync } from './remote.js';
import { asLines, asMarkdown, atLeast, over, type Row } from './report.js';
import { benchRestack } from './restack.js';
import { Workshop } from './workshop.js';

const SCENARIOS: Record<string, (workshop: Workshop) => Promise<Row[]>> = {
  'restack-large': (workshop) =>
    benchRestack(workshop.stack(50_000), {
      work: "`st restack`: 10 branches of 3 commits, 50,000 files, trunk moved by 50 commits of which 3 touch the stack's files",
      rounds: workshop.rounds(7),
      bound: atLeast(2),
      withGraphite: true,
    }),
  'restack-small': (workshop) =>
    benchRestack(workshop.stack(5000), {
      work: '`st restack`: the same with 5,000 files',
      rounds: workshop.rounds(9),
      bound: over(1),
    }),
  'restack-merges': (workshop) =>
    benchRestack(workshop.stack(50_000, 30), {
      work: '`st restack`: the same with 50,000 files, where every commit needs a content merge',
      rounds: workshop.rounds(5),
      bound: over(1),
    }),
  'ls-short': benchShortLs,
  'ls-long': benchLongLs,
  up: benchUp,
  create: benchCreate,
  undo: benchUndo,
  'submit-first': benchFirstSubmit,
  'submit-unchanged': benchSubmit,
  'submit-paced': benchPacedSubmit,
  sync: benchSync,
  'growth-branches': benchMoreBranches,
  'growth-pushed': benchMorePushedBranches,
  'growth-commits': benchMoreCommits,
  'growth-tickets': benchMoreTickets,
};

const USAGE = `Usage: npm run bench -- [scenario...] [--rounds <at most>] [--against <built checkout>]
A scenario is named in full, or by one of its words: ${Object.keys(SCENARIOS).join(', ')}`;

function readCommandLine() {
  try {
    const { values, positionals } = parseArgs({
      options: { rounds: { type: 'string' }, against: { type: 'string' } },
      allowPositionals: true,
    });
    const maxRounds = Number(values.rounds ?? Infinity);
    if (!(maxRounds >= 1)) throw new Error('--rounds needs a number from 1 up.');
    if (values.against) builds.compareWith(values.against);
    const names = positionals.flatMap((word) => {
      const picked = Object.keys(SCENARIOS).filter((name) => name === word || name.split('-').includes(word));
      if (picked.length === 0) throw new Error(`No scenario is called ${word}.`);
      return picked;
    });
    return { maxRounds, names: new Set(names.length > 0 ? names : Object.keys(SCENARIOS)) };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const { maxRounds, names } = readCommandLine();
const git = execFileSync('git', ['--version']).toString().trim();
console.log(`${cpus().length} x ${cpus()[0].model}, node ${process.version}, ${git}\n`);
const root = mkdtempSync(join(tmpdir(), 'st-bench-'));
try {
  const workshop = new Workshop(root, maxRounds);
  const table: Row[] = [];
  for (const name of names) {
    const start = performance.now();
    const rows = [...(await SCENARIOS[name](workshop)), ...builds.takeRows(name)];
    console.log(`${name}, ${((performance.now() - start) / 1000).toFixed(0)} s\n${asLines(rows)}\n`);
    table.push(...rows);
  }
  console.log(asMarkdown(table));
} finally {
  rmSync(root, { recursive: true, force: true });
}
