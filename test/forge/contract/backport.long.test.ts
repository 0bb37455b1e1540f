import { describe } from 'vitest';
import { github } from './drivers/github.js';
import { gitlab } from './drivers/gitlab.js';
import { backporting } from './scenarios/backport.js';

describe('backporting on GitHub', () =>
  backporting(github, [
    ['merge', 'together'],
    ['squash', 'together'],
    ['squash', 'fast-forward'],
  ]));

describe('backporting on GitLab', () => backporting(gitlab, [['rebase', 'cascade']]));
