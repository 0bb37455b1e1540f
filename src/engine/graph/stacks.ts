import { StitchError } from '../../core/errors.js';
import type { Project } from '../project.js';
import type { BranchMeta, MetadataProblem } from './metadata.js';
import { RemoteNames, renamedMeta } from './remote-names.js';
import { readSnapshot, type Snapshot } from './snapshot.js';
import { Trunk } from './trunk.js';

interface Tree {
  parents: Map<string, string>;
  children: Map<string, string[]>;
  /** Branches whose parents lead back to themselves. */
  cyclic: Set<string>;
  /** Filled as it is asked for, so that a pass over a tall stack walks it once. */
  bottoms: Map<string, string>;
  names?: RemoteNames;
}

/**
 * The tracked branches as a forest. A stack stands on trunk or, rarely, on a branch that is not tracked.
 * What plain git did is absorbed: renames are followed, and a deleted parent is skipped.
 */
export class Stacks {
  /** The default one first. A glob can bring in hundreds, so walk the history only of `trunksInUse`. */
  readonly trunks: Trunk[];
  current: string | null;
  ticketsTip: string | null;
  protected readonly heads: Map<string, string>;
  /** Includes records whose branch is gone. */
  protected readonly metas = new Map<string, BranchMeta>();
  protected readonly unreadable = new Map<string, MetadataProblem>();
  protected cachedTree: Tree | null = null;

  constructor(
    readonly project: Project,
    readonly snapshot: Snapshot,
  ) {
    this.trunks = [...snapshot.trunks].map(
      ([name, tip]) => new Trunk(name, tip, (other) => this.head(other)),
    );
    this.current = snapshot.current;
    this.ticketsTip = snapshot.ticketsTip;
    this.heads = new Map(snapshot.heads);
    const renamed = (name: string): string => snapshot.renames.get(name) ?? name;
    for (const [name, { parsed }] of snapshot.records) {
      if ('reason' in parsed) this.unreadable.set(name, parsed);
      else if (!snapshot.renames.has(parsed.parent)) this.metas.set(renamed(name), parsed);
      else this.metas.set(renamed(name), { ...parsed, parent: renamed(parsed.parent) });
    }
    for (const [from, to] of snapshot.renames) {
      const meta = this.metas.get(to);
      if (meta) this.metas.set(to, renamedMeta(meta, meta.remoteName ?? from, to));
    }
  }

  static async read(project: Project): Promise<Stacks> {
    return new Stacks(project, await readSnapshot(project));
  }

  /** Every local branch, tracked or not. */
  branchNames(): string[] {
    return [...this.heads.keys()];
  }

  exists(name: string): boolean {
    return this.heads.has(name);
  }

  isTracked(name: string): boolean {
    return this.tree().parents.has(name);
  }

  /** Trunk's tip is the remote's when there is no local trunk. */
  head(name: string): string {
    const oid = this.heads.get(name) ?? this.snapshot.trunks.get(name) ?? null;
    if (oid === null) throw new StitchError('not_tracked', `There is no branch named ${name}.`);
    return oid;
  }

  /** What a command means by trunk when it is about no stack. */
  get defaultTrunk(): Trunk {
    return this.trunks[0] as Trunk;
  }

  /** Where unrelated work starts: on the trunk that is checked out, or else the default one. */
  get trunkForNewStack(): Trunk {
    return this.trunks.find(({ name }) => name === this.current) ?? this.defaultTrunk;
  }

  isTrunk(name: string): boolean {
    return this.snapshot.trunks.has(name);
  }

  /** The trunk that the branch's stack stands on. For a branch that stands on none, or no branch, the default one. */
  trunkOf(name: string | null | undefined): Trunk {
    const foundation = name && this.isTracked(name) ? this.parentOf(this.bottomOf(name)) : name;
    return this.trunks.find((trunk) => trunk.name === foundation) ?? this.defaultTrunk;
  }

  /** The default trunk, and those that are checked out here or have a stack on them. */
  trunksInUse(): Trunk[] {
    return this.trunks.filter(
      ({ name }, index) => index === 0 || name === this.current || this.childrenOf(name).length > 0,
    );
  }

  /** The local and the fetched tip of the branch's trunk or, with no branch, of every trunk in use. */
  trunkTips(branch?: string): string[] {
    return (branch === undefined ? this.trunksInUse() : [this.trunkOf(branch)]).flatMap(({ tips }) => tips);
  }

  /** True also for a record that is in a cycle, or whose branch is gone. */
  hasRecord(name: string): boolean {
    return this.metas.has(name);
  }

  meta(name: string): BranchMeta {
    const meta = this.metas.get(name);
    if (!meta) throw new StitchError('not_tracked', `${name} is not tracked.`);
    return meta;
  }

  /** What a local branch is called on the remote, and so in a fetch, a push, and a PR's head or base. */
  remoteNameOf(branch: string): string {
    return this.names().remote(branch);
  }

  /** The name that a branch of the remote has here, or would get: there may be no such branch. */
  localNameOf(remoteName: string): string {
    return this.names().local(remoteName);
  }

  /** It is kept only because it is checked out or was asked for, and has had no commit since it landed. */
  hasLanded(name: string): boolean {
    return this.meta(name).landed === this.head(name);
  }

  /** Records whose branch was deleted with plain git. */
  orphans(): string[] {
    return [...this.metas.keys()].filter((name) => !this.heads.has(name));
  }

  /** Branches whose metadata cannot be used, and why. */
  problems(): Map<string, MetadataProblem> {
    const cycles = [...this.tree().cyclic].map(
      (name) => [name, { reason: 'its parents form a cycle', isNewerFormat: false }] as const,
    );
    return new Map([...this.unreadable, ...cycles]);
  }

  parentOf(name: string): string {
    const parent = this.tree().parents.get(name);
    if (parent === undefined) throw new StitchError('not_tracked', `${name} is not tracked.`);
    return parent;
  }

  childrenOf(name: string): string[] {
    return this.tree().children.get(name) ?? [];
  }

  /** Tracked branches beneath `name`, bottom first. */
  ancestorsOf(name: string): string[] {
    const { parents } = this.tree();
    const ancestors: string[] = [];
    for (let up = parents.get(name); up !== undefined && parents.has(up); up = parents.get(up))
      ancestors.push(up);
    return ancestors.reverse();
  }

  /** Parents before children. */
  descendantsOf(name: string): string[] {
    const descendants: string[] = [];
    const waiting = this.childrenOf(name).toReversed();
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      descendants.push(next);
      waiting.push(...this.childrenOf(next).toReversed());
    }
    return descendants;
  }

  /** The lowest tracked branch of the stack that `name` is in. */
  bottomOf(name: string): string {
    const { parents, bottoms } = this.tree();
    const path = [name];
    for (let up = parents.get(name); up !== undefined && parents.has(up); up = parents.get(up)) {
      path.push(bottoms.get(up) ?? up);
      if (bottoms.has(up)) break;
    }
    const bottom = path.at(-1) ?? name;
    for (const branch of path) bottoms.set(branch, bottom);
    return bottom;
  }

  /** What the stacks stand on: trunk, then any branch that has tracked children but is not tracked. */
  foundations(): string[] {
    const others = [...this.tree().children.keys()].filter(
      (name) => !this.isTrunk(name) && !this.isTracked(name),
    );
    return [...this.trunks.map(({ name }) => name), ...others];
  }

  /** Every tracked branch, parents before children. */
  all(): string[] {
    return this.foundations().flatMap((name) => this.descendantsOf(name));
  }

  /** Those of `names` that are tracked, parents before children. */
  ordered(names: Iterable<string>): string[] {
    const wanted = new Set(names);
    return this.all().filter((name) => wanted.has(name));
  }

  private names(): RemoteNames {
    return (this.tree().names ??= new RemoteNames(
      [...this.metas].flatMap(([branch, { remoteName }]): [string, string][] =>
        remoteName !== undefined && this.exists(branch) && !this.isTrunk(remoteName)
          ? [[branch, remoteName]]
          : [],
      ),
      (name) => this.exists(name),
    ));
  }

  private tree(): Tree {
    return (this.cachedTree ??= this.buildTree());
  }

  private buildTree(): Tree {
    const parents = new Map<string, string>();
    for (const name of [...this.metas.keys()].sort()) {
      if (this.heads.has(name)) parents.set(name, this.nearestExistingParent(name));
    }
    const cyclic = findCycles(parents);
    for (const name of cyclic) parents.delete(name);
    const children = new Map<string, string[]>();
    for (const [name, parent] of parents) {
      const siblings = children.get(parent);
      if (siblings) siblings.push(name);
      else children.set(parent, [name]);
    }
    return { parents, children, cyclic, bottoms: new Map() };
  }

  private nearestExistingParent(name: string): string {
    const missing = new Set<string>();
    let parent = this.metas.get(name)?.parent;
    const isThere = (branch: string): boolean => this.heads.has(branch) || this.isTrunk(branch);
    while (parent && !isThere(parent) && !missing.has(parent)) {
      missing.add(parent);
      parent = this.metas.get(parent)?.parent;
    }
    return parent && isThere(parent) ? parent : this.defaultTrunk.name;
  }
}

function findCycles(parents: Map<string, string>): Set<string> {
  const cyclic = new Set<string>();
  const firstSeenFrom = new Map<string, string>();
  for (const start of parents.keys()) {
    let name: string | undefined = start;
    for (; name !== undefined && !firstSeenFrom.has(name); name = parents.get(name))
      firstSeenFrom.set(name, start);
    if (name === undefined || firstSeenFrom.get(name) !== start || !parents.has(name)) continue;
    for (; name !== undefined && !cyclic.has(name); name = parents.get(name)) cyclic.add(name);
  }
  return cyclic;
}
