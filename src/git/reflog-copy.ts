import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBytesIfPresent } from '../core/files.js';
import { HEADS, PLAIN_LOG } from './refs.js';
import type { Repository } from './repository.js';

/** Reads a branch's reflog now, and returns what gives it to `to` once that exists. No git command does only this. */
export async function takeReflog(repo: Repository, from: string, to: string): Promise<() => Promise<void>> {
  if (existsSync(join(repo.commonDir, 'reftable'))) return takeFromTable(repo, from, to);
  const pathOf = (branch: string): string => join(repo.commonDir, 'logs', HEADS, branch);
  const read = (branch: string): Buffer | null =>
    statSync(pathOf(branch), { throwIfNoEntry: false })?.isFile() ? readBytesIfPresent(pathOf(branch)) : null;
  const earlier = read(from);
  return () => {
    const own = read(to);
    if (earlier && own) {
      // The first entry says that the branch came from nothing, and git would warn of the gap.
      const continued = own.toString('latin1').replace(/^0+ (\w+)/, '$1 $1');
      writeFileSync(pathOf(to), Buffer.concat([earlier, Buffer.from(continued, 'latin1')]));
    }
    return Promise.resolve();
  };
}

async function takeFromTable({ git }: Repository, from: string, to: string): Promise<() => Promise<void>> {
  const entriesOf = async (branch: string): Promise<string[][]> => {
    const format = '--format=%H%x00%gn%x00%ge%x00%gD%x00%gs';
    const lines = await git.lines(['log', '-g', ...PLAIN_LOG, '--date=raw', format, HEADS + branch, '--']);
    return lines.reverse().map((line) => line.split('\0'));
  };
  const earlier = await entriesOf(from);
  return async () => {
    const canWrite = /reflog write/.test((await git.attempt(['reflog', '-h'])).stdout.toString());
    if (!canWrite || earlier.length === 0) return;
    const entries = [...earlier, ...(await entriesOf(to))];
    await git.run(['reflog', 'drop', HEADS + to]);
    let previous: string | undefined;
    for (const [oid = '', name, email, selector = '', message = ''] of entries) {
      const date = /@\{(.*)\}$/.exec(selector)?.[1] ?? '';
      const env = { GIT_COMMITTER_NAME: name, GIT_COMMITTER_EMAIL: email, GIT_COMMITTER_DATE: `@${date}` };
      const old = previous ?? '0'.repeat(oid.length);
      await git.run(['reflog', 'write', '--', HEADS + to, old, oid, message], { env });
      previous = oid;
    }
  };
}
