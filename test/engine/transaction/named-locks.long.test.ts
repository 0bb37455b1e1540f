import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REF_FORMAT } from '../../support/formats.js';
import { scene } from '../../support/scene.js';

const LOCKS =
  REF_FORMAT === 'reftable' ? ['reftable/tables.list.lock', 'index.lock'] : ['HEAD.lock', 'index.lock'];
const LINES = ['modify -m Reworded', 'create docs --parent main', 'checkout main'];

test.each(LOCKS.flatMap((lock) => LINES.map((line) => [lock, line])))(
  "another git's %s in a linked worktree is left alone and named by st %s",
  async (name, line) => {
    const main = await scene().stack('api', 'ui');
    const repo = main.worktree('api');
    const lock = join(repo.git('rev-parse', '--absolute-git-dir'), name);
    writeFileSync(lock, '');

    const { code, stderr } = await repo.run(...line.split(' '));

    expect(code).not.toBe(0);
    expect(stderr).toContain(lock);
    expect(existsSync(lock)).toBe(true);
    rmSync(lock);
    await repo.st('ls');
    expect(repo.status()).toEqual([]);
  },
);
