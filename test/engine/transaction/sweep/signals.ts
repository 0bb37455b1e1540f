import { expect } from 'vitest';
import type { Story } from './story.js';
import type { Fault } from './sweep.js';
import { tripwire, type Moment } from './tripwire.js';

/** Sends the signal to `st` and all its children. */
export function signalAt(story: Story, signal: 'KILL' | 'INT', moments: Moment[]): Fault {
  // The binary leads a process group of its own, and 0 names that group.
  const wire = tripwire(moments, `kill -${signal} 0`, (repo) => repo.binary(...story.command));
  return {
    ...wire,
    async strike(repo, nth) {
      const result = await wire.strike(repo, nth);
      // A command that is nearly through when Ctrl-C comes may finish.
      const codes = signal === 'KILL' ? [null] : [130, story.goOn ? 3 : 0];
      if (result)
        expect(codes, `At point ${nth} (${result.where}): ${result.run.stderr}`).toContain(result.run.code);
      return result;
    },
  };
}
