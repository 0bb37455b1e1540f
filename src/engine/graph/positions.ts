import { History } from '../../git/history.js';
import { chooseBase, isLeftBehind, type Position } from '../replay/own-work.js';
import type { Stacks } from './stacks.js';
import type { TrunkChoice } from './trunk.js';

/** Where branches stand relative to their parents, at the moment this was loaded. */
export class Positions {
  private readonly chosenTips = new Map<string, string>();

  private constructor(
    private readonly stacks: Stacks,
    private readonly heads: Map<string, string>,
    private readonly trunkChoice: TrunkChoice,
    readonly history: History,
  ) {}

  /** Covers `branches` and everything beneath them. `extraTips` become part of `history`. */
  static async load(
    stacks: Stacks,
    branches: string[],
    options: { trunk?: TrunkChoice; extraTips?: string[] } = {},
  ): Promise<Positions> {
    const trunks = [...new Set([branches[0], ...branches].map((name) => stacks.trunkOf(name)))];
    const heads = new Map(trunks.map(({ name, tip }) => [name, tip]));
    const tips = [...trunks.map(({ remoteTip }) => remoteTip), ...(options.extraTips ?? [])];
    for (let name of branches) {
      for (; !heads.has(name); name = stacks.parentOf(name)) {
        heads.set(name, stacks.head(name));
        if (!stacks.isTracked(name)) break;
        tips.push(stacks.meta(name).base, stacks.meta(name).pinned);
      }
    }
    if (stacks.project.settings.restack.strategy === 'merge')
      tips.push(...pushedTipsAround(stacks, [...heads.keys()]));
    const known = [...heads.values(), ...tips].filter((oid) => oid !== null);
    const history = await History.load(stacks.project.repo.git, stacks.trunkOf(branches[0]).tip, known);
    return new Positions(stacks, heads, options.trunk ?? 'local', history);
  }

  /** Its base is the real one, whatever is stored. `alsoInherited` is a further commit known to belong to the parent. */
  of(branch: string, alsoInherited: string | null = null): Position {
    const { history, stacks } = this;
    const head = this.headOf(branch);
    const parent = stacks.parentOf(branch);
    const trunkTip = this.trunkTipFor(stacks.bottomOf(branch));
    const parentTip = stacks.isTrunk(parent) ? trunkTip : this.headOf(parent);
    const trunk = stacks.trunkOf(branch);
    const trunkTips = [this.headOf(trunk.name), trunk.remoteTip ?? trunkTip];
    const isPushed = (commit: string): boolean =>
      pushedTipsAround(stacks, [branch]).some((tip) => history.isAncestor(commit, tip));
    const above = (beneath: string[]): Omit<Position, 'base' | 'needsRestack'> => {
      const all = history.ownBetween(beneath, head);
      // What a merge brought from trunk is not the branch's own, even where the parent lacks it.
      const range = history.hasMerges(all) ? history.ownBetween([...beneath, ...trunkTips], head) : all;
      return { history, trunkTips, parentTip, range, isPushed };
    };

    const { base, pinned } = stacks.meta(branch);
    if (
      base !== null &&
      pinned !== null &&
      history.isAncestor(pinned, head) &&
      history.isAncestor(base, head)
    ) {
      return { ...above([base, trunkTip]), base, needsRestack: base !== parentTip };
    }
    const inherited = [alsoInherited, base].filter((oid) => oid !== null);

    // A parent that was rewritten leaves behind commits that are not the child's.
    const holdsDropped = inherited.some(
      (oid) =>
        !history.isAncestor(oid, parentTip) &&
        history.isAncestor(oid, head) &&
        !isLeftBehind(history, above([parentTip]).range, oid),
    );
    if (!holdsDropped && history.isAncestor(parentTip, head))
      return { ...above([parentTip]), base: parentTip, needsRestack: false };
    const work = above([...inherited, parentTip, trunkTip]);
    return { ...work, base: chooseBase(work, [parentTip, ...inherited]) ?? head, needsRestack: true };
  }

  /** The commits to show as the branch's, children first. The merge strategy's own merges are only upkeep. */
  shownCommitsOf(branch: string): string[] {
    const { history, stacks } = this;
    const { range } = this.of(branch);
    if (stacks.project.settings.restack.strategy === 'rebase') return range;
    const authored = new Set(history.authored(range));
    return range.filter((oid) => authored.has(oid));
  }

  private headOf(branch: string): string {
    return this.heads.get(branch) ?? this.stacks.head(branch);
  }

  private trunkTipFor(bottom: string): string {
    let tip = this.chosenTips.get(bottom);
    if (tip === undefined) this.chosenTips.set(bottom, (tip = this.chooseTrunkTip(bottom)));
    return tip;
  }

  private chooseTrunkTip(bottom: string): string {
    const { history, trunkChoice } = this;
    const head = this.headOf(bottom);
    const { name, remoteTip: remote } = this.stacks.trunkOf(bottom);
    const local = this.headOf(name);
    if (remote === null || remote === local) return local;
    const standsOnCommitsOnlyIn = (tip: string, other: string): boolean => {
      const fork = history.mergeBase(tip, head);
      return fork !== null && !history.isAncestor(fork, other);
    };
    if (trunkChoice === 'remote') {
      return history.isAncestor(remote, local) && standsOnCommitsOnlyIn(local, remote) ? local : remote;
    }
    if (standsOnCommitsOnlyIn(remote, local)) return remote;
    // A base that is not on trunk is a parent that has landed, perhaps only on the remote.
    const base = this.stacks.isTracked(bottom) ? this.stacks.meta(bottom).base : null;
    const standsOnLandedParent =
      base !== null && history.isAncestor(base, head) && !history.isAncestor(base, local);
    if (standsOnLandedParent && !history.isAncestor(remote, local)) return remote;
    if (trunkChoice === 'local' || standsOnCommitsOnlyIn(local, remote)) return local;
    return history.mergeBase(remote, local) ?? local;
  }
}

/** What was last pushed of these branches, and of those above them, which hold their commits too. */
function pushedTipsAround(stacks: Stacks, branches: string[]): string[] {
  const found = new Set(branches.filter((name) => stacks.isTracked(name)));
  for (const name of found) for (const child of stacks.childrenOf(name)) found.add(child);
  return [...found].flatMap((name) => stacks.meta(name).pushed ?? []);
}
