import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isolatedEnv } from './environment.js';
import { requireFormats } from './formats.js';
import { makeScratchRoot } from './scratch-root.js';

export default function setUp(project) {
  // The end-to-end tests drive the bundle, so it must match the source.
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });

  // The workers start after this, and inherit it.
  const scratch = (process.env.TMPDIR = makeScratchRoot());
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));

  const template = join(scratch, 'template');
  buildTemplate(template);
  project.provide('template', template);
}

/** The repositories that every scene copies: `repo`, and `origin.git` with the same first commit. */
function buildTemplate(root: string) {
  const env = isolatedEnv(root);
  const git = (...args) => execFileSync('git', args, { cwd: root, env, stdio: 'pipe' });
  git('init', '--template=', '--bare', 'origin.git');
  git('init', '--template=', 'repo');
  for (const name of ['origin.git', 'repo']) requireFormats(join(root, name), env);
  writeFileSync(join(root, 'repo', 'README.md'), '# Shop\n');
  git('-C', 'repo', 'add', '.');
  git('-C', 'repo', 'commit', '-m', 'Start');
  git('-C', 'repo', 'push', '../origin.git', 'main');
}
