import { expect, test } from 'vitest';
import { mayHoldMarks } from '../../src/git/index-marks.js';
import { OBJECT_FORMAT } from '../support/formats.js';
import { scene } from '../support/scene.js';

test.each(['2', '4'])(
  'a mark on the last entry of an index of version %s is found, and none before',
  async (version) => {
    const names = ['a', 'ab', `b/${'long'.repeat(50)}`, 'c/é', 'link', 'z'];
    const repo = await scene().commit('Add files', Object.fromEntries(names.map((name) => [name, name])));
    const isMarkedAfter = (flag: string) => {
      repo.git('update-index', '--index-version', version, flag, 'z');
      return mayHoldMarks(repo.path('.git/index'), OBJECT_FORMAT);
    };

    const flags = ['--no-assume-unchanged', '--assume-unchanged', '--no-assume-unchanged', '--skip-worktree'];
    expect(flags.map(isMarkedAfter)).toEqual([false, true, false, true]);
  },
);
