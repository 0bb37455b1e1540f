import type { Lines, Sight } from './sight.js';

/** What one st command said, and what is known of it. */
export interface Said {
  output: string;
  /** Where it ran. */
  worktree: string;
  /** The operations that it began or went on with. */
  operations: string[];
  /** The operation that it says it undid, redid or aborted. */
  reversed: string | null;
  /** Whether an operation now waits on a conflict, in any worktree. */
  isPaused: boolean;
}

/** A commit that is named for another reason, as in a conflict or as trunk's new tip, excuses nothing. */
const SPEAKS_OF_DROPPING = /no longer ha|but not with|drop|during the pause are kept/i;
/** Nor does one whose change is said to be safe. */
const SAYS_IT_IS_KEPT = /already in|became empty/;
const COMMIT_ID = /\b[0-9a-f]{7,64}\b/g;

function union(places: Iterable<Lines>) {
  return new Set([...places].flatMap((lines) => [...lines]));
}

/**
 * Knows every line written, and which of them may be missing. It shares no code with Stitch.
 *
 * A line that has been in this clone must stay on a local branch, on the remote's trunk, in a work tree or
 * in a stash that st named; a copy on a remote branch is not enough. A line that only the remote has must
 * stay there or come here. A line may leave in three ways: a person's own step removes its last copy; st
 * names the commit that added it; or st says that it reversed the operation that brought it.
 */
export class Model {
  readonly counts = { written: 0, named: 0, reversed: 0, removedByHand: 0 };
  private here: Lines = new Set();
  private onlyRemote: Lines = new Set();
  /** Lines that were let go here. A push may take their old copies off the remote. */
  private readonly released: Lines = new Set();
  private readonly namedStashes = new Set<string>();
  /** For each operation, as `<branch> <line>`. */
  private readonly brought = new Map<string, Set<string>>();
  /** Lines that were uncommitted when st took them. Reversing that must give them back. */
  private readonly entrusted = new Map<string, Lines>();
  private isPaused = false;

  constructor(
    public sight: Sight,
    private readonly linesAddedBy: (commit: string) => string[],
  ) {}

  /** A line was typed into a work tree of this clone, or of the colleague's. */
  wrote(line: string, { isHere }: { isHere: boolean }) {
    this.counts.written++;
    if (isHere) this.here.add(line);
  }

  /** After plain git, an edit or a colleague's step. */
  afterPerson(sight: Sight, pausedOperations: string[]) {
    for (const operation of pausedOperations) this.noteArrivals(operation, sight);
    for (const line of this.missingFrom(sight)) {
      this.counts.removedByHand++;
      this.released.add(line);
    }
    this.accept(sight);
  }

  /** Returns the lines that were lost, each with where it last was. */
  afterSt(sight: Sight, { output, worktree, operations, reversed, isPaused }: Said) {
    this.isPaused = isPaused;
    for (const oid of sight.stashes.keys()) if (output.includes(oid.slice(0, 7))) this.namedStashes.add(oid);

    const missing = this.missingFrom(sight);
    const named = new Set(missing.length > 0 ? this.linesNamedIn(output) : []);
    const lost: string[] = [];
    for (const line of missing) {
      if (named.has(line)) {
        this.counts.named++;
        this.released.add(line);
      } else if (reversed !== null && this.wasBroughtBy(reversed, line)) this.counts.reversed++;
      else lost.push(`${line}, which was in ${this.placesOf(line).join(', ') || 'the work tree'}`);
    }

    if (reversed !== null) this.brought.delete(reversed);
    for (const operation of reversed === null ? operations : [reversed]) this.noteArrivals(operation, sight);
    if (reversed === null && isPaused) {
      // A resolution that was continued from is in the open rebase, and on no branch yet.
      for (const line of sight.worktrees.get(worktree)!)
        for (const operation of operations) this.brought.get(operation)!.add(`HEAD ${line}`);
    }
    this.accept(sight);
    return lost;
  }

  private linesNamedIn(output: string) {
    const sentences = output
      .split('\n')
      .filter((text) => SPEAKS_OF_DROPPING.test(text) && !SAYS_IT_IS_KEPT.test(text));
    return [...new Set(sentences.join('\n').match(COMMIT_ID))].flatMap(this.linesAddedBy);
  }

  private linesHere({ branches, remoteBranches, worktrees, stashes }: Sight) {
    // What a paused command set aside must be back, or named, once it has ended.
    const known = [...stashes].filter(([oid]) => this.isPaused || this.namedStashes.has(oid));
    return union([
      ...branches.values(),
      remoteBranches.get('main')!,
      ...worktrees.values(),
      ...known.map(([, lines]) => lines),
    ]);
  }

  private missingFrom(sight: Sight) {
    const here = this.linesHere(sight);
    const remote = union(sight.remoteBranches.values());
    return [...this.here, ...[...this.onlyRemote].filter((line) => !remote.has(line))].filter(
      (line) => !here.has(line),
    );
  }

  private accept(sight: Sight) {
    this.sight = sight;
    this.here = this.linesHere(sight);
    for (const line of this.here) this.released.delete(line);
    const remote = [...union(sight.remoteBranches.values())];
    this.onlyRemote = new Set(remote.filter((line) => !this.here.has(line) && !this.released.has(line)));
  }

  private noteArrivals(operation: string, sight: Sight) {
    if (!this.entrusted.has(operation)) {
      const committed = union([...this.sight.branches.values(), this.sight.remoteBranches.get('main')!]);
      this.entrusted.set(operation, new Set([...this.here].filter((line) => !committed.has(line))));
    }
    const brought = this.brought.get(operation) ?? new Set();
    this.brought.set(operation, brought);
    const before = this.committedIn(this.sight);
    for (const [branch, lines] of this.committedIn(sight)) {
      for (const line of lines) if (!before.get(branch)?.has(line)) brought.add(`${branch} ${line}`);
    }
  }

  private wasBroughtBy(operation: string, line: string) {
    if (!this.entrusted.has(operation) || this.entrusted.get(operation)!.has(line)) return false;
    const places = this.here.has(line) ? this.sight.branches : this.committedIn(this.sight);
    const holders = [...places].filter(([, lines]) => lines.has(line));
    const names = holders.length > 0 ? holders.map(([name]) => name) : ['HEAD'];
    return names.every((name) => this.brought.get(operation)?.has(`${name} ${line}`));
  }

  private committedIn({ branches, remoteBranches }: Sight) {
    return new Map([
      ...branches,
      ...[...remoteBranches].map(([name, lines]) => [`origin/${name}`, lines] as const),
    ]);
  }

  private placesOf(line: string) {
    const { worktrees, stashes } = this.sight;
    const folders = [...worktrees].map(([name, lines]) => [`${name}/`, lines] as const);
    return [...this.committedIn(this.sight), ...folders, ...stashes]
      .filter(([, lines]) => lines.has(line))
      .map(([name]) => name);
  }
}
