import { describe } from 'vitest';
import { signalAt } from './signals.js';
import { STORIES } from './stories.js';
import { sweepEach } from './sweep.js';

describe('Ctrl-C after each git process and inside each ref transaction', () => {
  sweepEach('ctrl-c', STORIES, (story) => signalAt(story, 'INT', ['exit', 'locked']));
});
