import { execFile, spawnSync } from 'node:child_process';
import { readdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BINARY, type Clone, type Run } from '../../../support/clone.js';
import { scratchFolder } from '../../../support/scene.js';
import { worktreesOf } from './state.js';

const MOUNT = 'mount -t tmpfs -o size=4m tmpfs';
export const FILL = 'cat /dev/zero >> "$FILLER" 2>/dev/null';

/** The flags with which `unshare` lets this user mount a disk that no other process sees. */
const unshareFlags = ['-m', '-rm'].find(
  (flags) => spawnSync('unshare', [flags, 'sh', '-c', `${MOUNT} "$0"`, tmpdir()]).status === 0,
);
export const skipped = unshareFlags ? undefined : 'needs Linux, and leave to mount a tmpfs under `unshare`';

/**
 * Runs `st` with all of the scene but its remote on a small disk, mounted at its own path, after the shell
 * command `prepare`. The scene then moves back to the roomy one, as if the user had freed some space.
 */
export async function runOnSmallDisk(repo: Clone, prepare: string, args: string[]) {
  const { root } = repo.world;
  const scratch = scratchFolder();
  const [disk, after] = ['disk', 'after'].map((name) => join(scratch, name));
  const refresh = worktreesOf(repo).map(
    ({ worktree }) => `PATH="$PLAIN_PATH" git -C '${worktree.dir}' update-index -q --unmerged --refresh`,
  );
  const script = `set -e; mkdir "$DISK"; ${MOUNT} "$DISK"; cp -a "$ROOT" "$DISK/scene"
    if [ -d "$ROOT/origin.git" ]; then mount --bind "$ROOT/origin.git" "$DISK/scene/origin.git"; fi
    mount --rbind "$DISK/scene" "$ROOT"; cd "$REPO"
    ${refresh.join('\n')}
    set +e; ${prepare}
    "$@" < /dev/null; code=$?
    cp -a "$DISK/scene" "$AFTER" && exit $code`;
  const env = {
    ...repo.env,
    PLAIN_PATH: process.env.PATH,
    ROOT: root,
    REPO: repo.dir,
    DISK: disk,
    AFTER: after,
    FILLER: join(disk, 'filler'),
  };
  const line = [unshareFlags, 'sh', '-c', script, 'sh', process.execPath, BINARY, ...args];
  const run = await new Promise<Run>((done) => {
    const child = execFile('unshare', line, { env }, (_, stdout, stderr) =>
      done({ code: child.exitCode, stdout, stderr }),
    );
  });
  const moving = (folder: string) => readdirSync(folder).filter((name) => name !== 'origin.git');
  for (const name of moving(root)) rmSync(join(root, name), { recursive: true });
  for (const name of moving(after)) renameSync(join(after, name), join(root, name));
  return run;
}
