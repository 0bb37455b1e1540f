import { execFileSync, spawn } from 'node:child_process';
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';

// eslint-disable-next-line no-control-regex
const STATUS = /\x02(\d+)\n$/;

export function quoted(words: string[]) {
  return words
    .map((word) => (/^[\w./:=@,-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ');
}

/** One `sh` that runs a walk's plain git. Starting each from the test's large process would double its cost. */
export class Shell {
  private readonly input: number;
  private readonly output: number;
  private readonly buffer = Buffer.alloc(1 << 16);

  constructor(
    private readonly root: string,
    env: Record<string, string>,
  ) {
    execFileSync('mkfifo', ['sh.in', 'sh.out'], { cwd: root });
    spawn('sh', ['-c', 'exec sh <sh.in >sh.out'], { cwd: root, env, stdio: 'ignore' });
    this.input = openSync(join(root, 'sh.in'), 'w');
    this.output = openSync(join(root, 'sh.out'), 'r');
  }

  /** Runs a line of shell in a folder of the walk. What it prints on standard error is left out. */
  run(folder: string, line: string) {
    const cd = quoted(['cd', join(this.root, folder)]);
    writeSync(this.input, `${cd} && { ${line}; } </dev/null; printf '\\002%s\\n' $?\n`);
    for (let text = ''; ;) {
      const length = readSync(this.output, this.buffer);
      if (length === 0) throw new Error(`The shell ended at: ${line}`);
      text += this.buffer.toString('utf8', 0, length);
      const end = STATUS.exec(text);
      if (end) return { status: Number(end[1]), stdout: text.slice(0, end.index) };
    }
  }

  close() {
    closeSync(this.input);
    closeSync(this.output);
  }
}
