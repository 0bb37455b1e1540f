import { PushLog, type RefUpdate } from './push-log.js';
import type { Git } from './run.js';

export const HEADS = 'refs/heads/';

/** The refs as the server last saw them. */
export class Refs {
  readonly all: Map<string, string>;
  private readonly pushLog: PushLog;
  private readonly unwritten = new Map<string, string | null>();
  private headBranch: string | undefined;

  /** `hidden` are the namespaces that only the server may write. */
  constructor(
    private readonly git: Git,
    hidden: string[],
  ) {
    this.all = this.read();
    for (const each of hidden) git.run(['config', '--replace-all', 'receive.hideRefs', each, `^${each}$`]);
    this.pushLog = new PushLog(git.gitDir);
  }

  branch(name: string): string | undefined {
    return this.all.get(HEADS + name);
  }

  branchNames(): string[] {
    const refs = [...this.all.keys()].filter((ref) => ref.startsWith(HEADS));
    return refs.map((ref) => ref.slice(HEADS.length)).sort();
  }

  defaultBranch(): string {
    return this.headBranch ?? (this.branch('main') ? 'main' : (this.branchNames()[0] ?? 'main'));
  }

  /** Replays what others did since the last call, one push at a time, as each one left the refs. */
  *changes(): Generator<RefUpdate[]> {
    for (const push of this.pushLog.unread()) {
      // A push that was seen in the refs before its hook ran no longer starts where we stand.
      yield this.remember(push.filter(({ ref, before }) => (this.all.get(ref) ?? null) === before));
    }
    const current = this.read();
    const updates = [...new Set([...this.all.keys(), ...current.keys()])]
      .filter((ref) => !this.unwritten.has(ref))
      .map((ref) => ({ ref, before: this.all.get(ref) ?? null, after: current.get(ref) ?? null }));
    yield this.remember(updates.filter(({ before, after }) => before !== after));
  }

  /** Null if git refuses the name, or if a push got there first. */
  move(ref: string, after: string | null): RefUpdate | null {
    const update = { ref, before: this.all.get(ref) ?? null, after };
    const change = after === null ? ['-d', '--', ref] : ['--', ref, after];
    const args = ['update-ref', ...change, update.before ?? ''];
    if (this.git.attempt(args).status !== 0) return null;
    this.remember([update]);
    return update;
  }

  /** For refs that only the server writes. `flush` writes them all with one process. */
  stage(ref: string, after: string | null) {
    const before = this.all.get(ref) ?? null;
    if (before === after) return;
    this.remember([{ ref, before, after }]);
    this.unwritten.set(ref, after);
  }

  flush() {
    if (this.unwritten.size === 0) return;
    const input = [...this.unwritten]
      .map(([ref, sha]) => (sha ? `update ${ref} ${sha}\n` : `delete ${ref}\n`))
      .join('');
    this.unwritten.clear();
    this.git.run(['update-ref', '--stdin'], { input });
  }

  close() {
    this.pushLog.remove();
  }

  private remember(updates: RefUpdate[]): RefUpdate[] {
    for (const { ref, after } of updates) {
      if (after) this.all.set(ref, after);
      else this.all.delete(ref);
    }
    return updates;
  }

  private read(): Map<string, string> {
    const lines = this.git.run(['for-each-ref', '--format=%(refname) %(objectname) %(HEAD)']).split('\n');
    const rows = lines.filter(Boolean).map((line) => line.split(' '));
    this.headBranch = rows.find(([, , mark]) => mark === '*')?.[0].slice(HEADS.length);
    return new Map(rows.map(([ref, sha]) => [ref, sha]));
  }
}
