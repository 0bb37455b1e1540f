import { watch } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { PUSH_LOG } from './git/push-log.js';

type Start = (options: {
  gitDir: string;
  repo: string;
  port: number;
  onViolation(violation: string): void;
}) => Promise<{ url: string; refresh(): Promise<void>; takeViolations(): string[]; close(): Promise<void> }>;

async function serve(start: Start) {
  const { values } = parseArgs({
    options: {
      'git-dir': { type: 'string' },
      repo: { type: 'string' },
      port: { type: 'string', default: '0' },
    },
  });
  if (!values['git-dir'] || !values.repo) throw new Error('Both --git-dir and --repo are needed.');
  // npm runs scripts in the package's directory, and keeps the caller's in INIT_CWD.
  const gitDir = resolve(process.env.INIT_CWD ?? '.', values['git-dir']);
  const forge = await start({
    gitDir,
    repo: values.repo,
    port: Number(values.port),
    onViolation: (violation) => console.error(violation),
  });

  // A script may fetch a PR's ref after a push with no request in between.
  const pushes = watch(resolve(gitDir, PUSH_LOG), (change) => {
    if (change === 'change') forge.refresh().catch((error) => console.error(error.message));
  });
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.on(signal, () => {
      pushes.close();
      if (forge.takeViolations().length > 0) process.exitCode = 1;
      void forge.close();
    });
  }
  console.log(forge.url);
}

/** Runs a fake forge as a command: prints its API root, and serves until it gets a signal. */
export function runCommand(start: Start, usage: string) {
  serve(start).catch((error) => {
    console.error(`${error.message}\nUsage: ${usage}`);
    process.exitCode = 2;
  });
}
