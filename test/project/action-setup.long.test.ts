// The action's scripts, run as a runner does. Its steps that restore and save a cache need a real runner.
import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../support/scene.js';
import { serve } from '../trust/watch.js';

const { steps } = parse(readFileSync('action.yml', 'utf8')).runs;
const TOOLS = ['bash', 'curl', 'grep', 'mktemp', 'tar', 'gzip', 'sha256sum', 'dirname'];
const which = (tool: string) =>
  execFileSync('sh', ['-c', `command -v ${tool}`])
    .toString()
    .trim();

function put(path: string, text: string) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode: 0o755 });
}

/** A runner with no Node, and a mirror whose one release starts the Node of these tests. */
async function runner({ isDamaged = false } = {}) {
  const root = scratchFolder();
  const archive = 'node-v24.0.0-linux-x64.tar.gz';
  put(join(root, 'release/bin/node'), `#!/bin/sh\nexec '${process.execPath}' "$@"\n`);
  const bytes = execFileSync('tar', ['-cz', '-C', root, 'release']);
  const sums = `${createHash('sha256').update(bytes).digest('hex')}  ${archive}\n0  node-v24.0.0-linux-x64.tar.xz\n`;
  const files = { 'SHASUMS256.txt': sums, [archive]: isDamaged ? bytes.subarray(1) : bytes };
  const mirror = await serve(({ url }, response) => response.end(files[url.replace('/latest-v24.x/', '')]));
  mkdirSync(join(root, 'tools'));
  for (const tool of TOOLS) symlinkSync(which(tool), join(root, 'tools', tool));
  const env = {
    PATH: join(root, 'tools'),
    RUNNER_OS: 'Linux',
    RUNNER_ARCH: 'X64',
    RUNNER_TEMP: root,
    NODEJS_ORG_MIRROR: mirror.url,
    NODE_FOLDER: dirname(process.execPath),
    GITHUB_ACTION_PATH: join(root, 'action'),
    GITHUB_OUTPUT: join(root, 'output'),
    GITHUB_PATH: join(root, 'path'),
  };
  async function run(id: string) {
    for (const file of [env.GITHUB_OUTPUT, env.GITHUB_PATH]) writeFileSync(file, '');
    const script = steps.find((step) => step.id === id).run;
    const result = await new Promise<object>((done) =>
      execFile('bash', ['-eo', 'pipefail', '-c', script], { cwd: root, env }, (error, log) =>
        done({ code: error?.code ?? 0, log }),
      ),
    );
    expect(readFileSync(env.GITHUB_PATH, 'utf8'), "the job's PATH").toBe('');
    const lines = readFileSync(env.GITHUB_OUTPUT, 'utf8').split('\n').filter(Boolean);
    return { ...result, ...Object.fromEntries(lines.map((line) => line.split('='))) };
  }
  return { root, env, mirror, run };
}

test("the job's own Node is used if it is new enough, and nothing is downloaded", async () => {
  const { env, mirror, run } = await runner();
  symlinkSync(process.execPath, join(env.PATH, 'node'));
  symlinkSync(which('npm'), join(env.PATH, 'npm'));

  expect(await run('node')).toMatchObject({ code: 0, folder: env.PATH });
  expect(mirror.connections).toBe(0);
});

test.each([null, '18.20.0', '20.18.3'])('with Node %s, the action gets one of its own', async (version) => {
  const { root, env, run } = await runner();
  symlinkSync(which('npm'), join(env.PATH, 'npm'));
  const posing = `Object.defineProperty(process, 'versions', { value: { node: '${version}' } });`;
  if (version) put(join(env.PATH, 'node'), `#!/bin/sh\nexec '${process.execPath}' -e "${posing}$2"\n`);

  const { code, folder } = await run('node');

  expect([code, folder]).toEqual([0, expect.stringContaining(join(root, 'stitch-node.'))]);
  expect(execFileSync(join(folder, 'node'), ['-p', '6 * 7']).toString()).toBe('42\n');
});

test('a download that fails its checksum is not run, and the step says what to do', async () => {
  const { run } = await runner({ isDamaged: true });

  expect(await run('node')).toEqual({ code: 1, log: expect.stringMatching(/damaged.*actions\/setup-node/) });
});

test("the build's key changes with the source alone, and a copy that is built already needs none", async () => {
  const { env, run } = await runner();
  const write = (file: string, text = '{}') => put(join(env.GITHUB_ACTION_PATH, file), text);
  for (const file of ['package.json', 'package-lock.json', 'tsconfig.json', 'scripts/build.js', 'src/a/b.ts'])
    write(file);
  const { key, path } = await run('build');
  expect(path).toBe(join(env.GITHUB_ACTION_PATH, 'dist'));

  write('README.md');
  expect((await run('build')).key).toBe(key);
  write('src/a/b.ts', 'changed');
  expect((await run('build')).key).not.toBe(key);
  write('dist/st.cjs');
  expect(await run('build')).toEqual({ code: 0, log: '' });
});
