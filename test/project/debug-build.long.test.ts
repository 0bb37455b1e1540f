import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';

beforeAll(() => void execFileSync(process.execPath, ['scripts/build-debug.js']));

const debugBuild = (args, { env = {}, nodeFlags = [] } = {}) =>
  spawnSync(process.execPath, [...nodeFlags, 'dist/debug/st.cjs', ...args], {
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
const lineAt = (file, number) => readFileSync(file, 'utf8').split('\n')[number - 1];

test('a stack trace names the function, the source file and the line', () => {
  const { stderr } = debugBuild(['demo', '--verbose'], { env: { TMPDIR: join(tmpdir(), 'no-such-folder') } });
  const [, file, line] = /runDemo \((.*\.ts):(\d+):\d+\)/.exec(stderr) ?? [];
  expect(file).toBe(resolve('src/commands/demo/run-demo.ts'));
  expect(lineAt(file, line)).toContain('mkdtempSync(');
});

/** Does what a debugger does: stops when the command prints, and looks up where, in the map it was told of. */
const DEBUGGER = `
  import { readFileSync, writeSync } from 'node:fs';
  import { Session } from 'node:inspector';
  import { SourceMap } from 'node:module';
  const session = new Session();
  const maps = new Map();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => maps.set(params.scriptId, params));
  session.on('Debugger.paused', ({ params }) => {
    const { scriptId, lineNumber, columnNumber } = params.callFrames[1].location;
    const map = new URL(maps.get(scriptId).sourceMapURL, maps.get(scriptId).url);
    const entry = new SourceMap(JSON.parse(readFileSync(map))).findEntry(lineNumber, columnNumber);
    writeSync(1, JSON.stringify([new URL(entry.originalSource, map), entry.originalLine + 1]));
  });
  session.post('Debugger.enable');
  process.stdout.write = () => { debugger; };
`;

test('a debugger stops at a line of the source', () => {
  const nodeFlags = ['--import', `data:text/javascript,${encodeURIComponent(DEBUGGER)}`];
  const [url, line] = JSON.parse(debugBuild(['--version'], { nodeFlags }).stdout);
  expect(url).toMatch(/\/src\/cli\/run\.ts$/);
  expect(lineAt(new URL(url), line)).toContain('io.stdout.write(');
});
