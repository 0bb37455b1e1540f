import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Null stands for a ref that does not exist. */
export interface RefUpdate {
  ref: string;
  before: string | null;
  after: string | null;
}

export const PUSH_LOG = 'fake-forge-pushes';

const HOOK = `#!/bin/sh
while read -r update; do updates="$updates$update:"; done
printf '%s\\n' "$updates" >>${PUSH_LOG}
`;

/**
 * A post-receive hook writes one line for each push. Without it, a branch that is deleted and pushed
 * again between two requests would look untouched. A repository's own hook is left in place.
 */
export class PushLog {
  private readonly hook: string;
  private readonly log: string;
  private linesRead = 0;

  constructor(gitDir: string) {
    this.hook = join(gitDir, 'hooks', 'post-receive');
    this.log = join(gitDir, PUSH_LOG);
    writeFileSync(this.log, '');
    mkdirSync(dirname(this.hook), { recursive: true });
    if (!existsSync(this.hook)) writeFileSync(this.hook, HOOK, { mode: 0o755 });
  }

  unread(): RefUpdate[][] {
    const lines = readFileSync(this.log, 'utf8').split('\n').slice(this.linesRead, -1);
    this.linesRead += lines.length;
    return lines.map((line) => line.split(':').slice(0, -1).map(parseUpdate));
  }

  remove() {
    if (existsSync(this.hook) && readFileSync(this.hook, 'utf8') === HOOK) rmSync(this.hook);
    rmSync(this.log, { force: true });
  }
}

function parseUpdate(text: string): RefUpdate {
  const [before, after, ref] = text.split(' ');
  const orNull = (sha: string) => (/^0+$/.test(sha) ? null : sha);
  return { ref, before: orNull(before), after: orNull(after) };
}
