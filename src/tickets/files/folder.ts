import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { FileError } from '../../core/decode.js';
import { messageOf, StitchError, systemCode } from '../../core/errors.js';
import { createWithContents } from '../../core/files.js';
import { fileError, refuseLargeFile } from '../front-matter.js';
import type { FileChange } from '../tracker.js';
import type { PathPattern } from './layout.js';

/** Windows ignores dots, spaces and a `:stream` at the end of a name, and knows `.git` as `GIT~1` too. */
const FORBIDDEN_NAME = /^(\.\.|\.git|git~1)[. ]*(:|$)/i;

/** A folder of the work tree. Paths are relative to it, with `/`. None may leave it or pass a symbolic link. */
export class TicketFolder {
  constructor(
    private readonly root: string,
    readonly name: string,
  ) {}

  /** As messages give it: from the root of the work tree. */
  shown(path: string): string {
    return posix.join(this.name, path);
  }

  fromRoot(change: FileChange): FileChange {
    const path = this.shown(change.path);
    return 'moveTo' in change ? { path, moveTo: this.shown(change.moveTo) } : { ...change, path };
  }

  has(path: string): boolean {
    return this.inspect(path) !== null;
  }

  read(path: string): Buffer | null {
    const stats = this.inspect(path);
    if (!stats) return null;
    if (!stats.isFile()) throw fileError(this.shown(path), 1, 'this is not an ordinary file.', 'remove it');
    refuseLargeFile(this.shown(path), stats.size);
    return this.attempt(path, () => readFileSync(this.absolute(path)));
  }

  /** The paths that fit, sorted. A link or a folder that cannot be listed is passed to `skipped`. */
  find(patterns: PathPattern[], skipped: (error: FileError) => void, from = ''): string[] {
    try {
      if (!this.inspect(from)?.isDirectory()) return [];
      const entries = this.attempt(from, () => readdirSync(this.absolute(from), { withFileTypes: true }));
      const paths = entries.flatMap((entry) => {
        const path = posix.join(from, entry.name);
        const rests = patterns.filter(([first]) => first?.test(entry.name)).map((names) => names.slice(1));
        if (rests.some((rest) => rest.length === 0)) return [path];
        return rests.length > 0 && !entry.isFile() ? this.find(rests, skipped, path) : [];
      });
      return paths.sort();
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      skipped(error);
      return [];
    }
  }

  /** Fails if any change cannot be made, so that none is. */
  check(changes: FileChange[]): void {
    for (const change of changes) {
      const expected = 'old' in change ? change.old : null;
      if ('moveTo' in change ? !this.isInTheWay(change) : isDeepStrictEqual(this.read(change.path), expected))
        continue;
      const file = this.shown(targetOf(change));
      throw new StitchError('refused', `${file} ${expected ? 'has just changed' : 'already exists'}.`, {
        outcome: 'Nothing was written.',
        hints: ['look at that file, then run the command again'],
        details: { file },
      });
    }
  }

  apply(changes: FileChange[]): void {
    for (const change of changes) {
      const target = this.absolute(targetOf(change));
      // The name is random, so that a repository cannot hold a link under it.
      const scratch = join(dirname(target), `.${randomUUID()}.tmp`);
      try {
        mkdirSync(dirname(target), { recursive: true });
        if ('moveTo' in change) renameSync(this.absolute(change.path), target);
        else if (!change.bytes) rmSync(target);
        else if (!change.old) createWithContents(target, change.bytes.toString(), scratch);
        else replaceFile(target, change.bytes, scratch);
      } catch (cause) {
        throw new StitchError('failed', `Cannot write ${this.shown(change.path)}: ${messageOf(cause)}.`, {
          hints: ['check that you may write there and that the disk has room, then run the command again'],
          cause,
        });
      }
    }
  }

  /** Where the file system ignores letter case, a change of case alone finds only its own source there. */
  isInTheWay({ path, moveTo }: { path: string; moveTo: string }): boolean {
    const [source, target] = [this.inspect(path), this.inspect(moveTo)];
    return target !== null && !(path.toLowerCase() === moveTo.toLowerCase() && source?.ino === target.ino);
  }

  /** Those that applying `changes` would make, innermost first. */
  foldersNeededFor(changes: FileChange[]): string[] {
    const missing = (path: string): string[] =>
      path === '.' || this.has(path) ? [] : [path, ...missing(posix.dirname(path))];
    return [...new Set(changes.flatMap((change) => missing(posix.dirname(targetOf(change)))))]
      .sort()
      .reverse();
  }

  removeIfEmpty(path: string): void {
    try {
      if (this.has(path)) rmdirSync(this.absolute(path));
    } catch {
      // It is in use, or is not ours to remove.
    }
  }

  private absolute(path: string): string {
    return join(this.root, this.name, path);
  }

  private inspect(path: string): Stats | null {
    const names = `${this.name}/${path}`.split(/[/\\]/);
    if (names.some((name) => FORBIDDEN_NAME.test(name)))
      throw fileError(`${this.name}/${path}`, 1, 'this path leaves the ticket folder.', 'rename it');
    let stats: Stats | null = null;
    let reached = '';
    for (const name of names.filter(Boolean)) {
      if (stats && !stats.isDirectory()) return null;
      reached = posix.join(reached, name);
      stats =
        this.attempt(path, () => lstatSync(join(this.root, reached), { throwIfNoEntry: false })) ?? null;
      if (!stats) return null;
      if (stats.isSymbolicLink())
        throw fileError(reached, 1, 'this is a symbolic link, which is not followed.', 'replace the link');
    }
    return stats;
  }

  private attempt<T>(path: string, read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw fileError(
        this.shown(path),
        1,
        `this cannot be read (${systemCode(error)}).`,
        'check its permissions',
      );
    }
  }
}

function targetOf(change: FileChange): string {
  return 'moveTo' in change ? change.moveTo : change.path;
}

function replaceFile(target: string, bytes: Buffer, scratch: string): void {
  try {
    writeFileSync(scratch, bytes, { flag: 'wx' });
    chmodSync(scratch, lstatSync(target).mode);
    renameSync(scratch, target);
  } finally {
    rmSync(scratch, { force: true });
  }
}
