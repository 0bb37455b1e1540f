import { describe } from 'vitest';
import { signalAt } from './signals.js';
import { STORIES } from './stories.js';
import { sweepEach } from './sweep.js';

describe('SIGKILL after each git process and inside each ref transaction', () => {
  sweepEach('kill', STORIES, (story) => signalAt(story, 'KILL', ['exit', 'locked', 'committed']));
});
