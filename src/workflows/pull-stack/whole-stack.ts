// Every PR of a stack, from any one of them. A merged PR does not say what stood on it, so the search starts from the open ones.
import { BranchPatterns } from '../../core/branch-pattern.js';
import type { Project } from '../../engine/project.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { PullRequestPool } from './pool.js';
import type { PullStack } from './pull-stack.js';
import { comesFromTrunk } from './trunk.js';

const MOST_OPEN_SEARCHED = 1000;

/** `path` is empty: every open PR is in `others`, parents first. */
export interface WholeStack extends PullStack {
  trunk: string;
  target: PullRequest;
}

/** The PRs beneath one, nearest first. */
export function lineBeneath(parents: PullStack['parents'], { number }: PullRequest): PullRequest[] {
  const parent = parents.get(number);
  return parent ? [parent, ...lineBeneath(parents, parent)] : [];
}

/** The open PR that one stands on, past any that have merged. */
export function openParentOf(stack: PullStack, pullRequest: PullRequest): PullRequest | undefined {
  return lineBeneath(stack.parents, pullRequest).find(({ state }) => state === 'open');
}

export async function readWholeStack(
  project: Project,
  forge: Forge,
  named: PullRequest,
): Promise<WholeStack> {
  const [open, { defaultBranch }] = await Promise.all([
    forge.openPullRequests(MOST_OPEN_SEARCHED),
    forge.repository(),
  ]);
  const links = new Links(project, forge, open, defaultBranch);
  const target = (await links.numbered(named.number)) ?? named;
  const candidates = [...new Set([target, ...open])];
  await links.preload(candidates);
  for (;;) {
    const parents = await links.parentsOf(candidates);
    const lineOf = (top: PullRequest): PullRequest[] => [...lineBeneath(parents, top).reverse(), top];
    const bottom = lineOf(target)[0] as PullRequest;
    const lines = candidates.map(lineOf).filter(([first]) => first === bottom);
    const members = [...new Set(lines.flat())];
    if (!(await links.prove(members, parents))) continue;
    return {
      trunk: bottom.base,
      target,
      path: [],
      merged: members.filter(({ state }) => state === 'merged'),
      others: members.filter(({ state }) => state === 'open'),
      parents: new Map([...parents].filter(([child]) => members.some(({ number }) => number === child))),
    };
  }
}

/** Which PR each stands on: by its base or, where the forge has moved it off a merged PR, by its marker. */
class Links {
  private readonly pool: PullRequestPool;
  private readonly trunks: BranchPatterns;
  private readonly fromTrunk = new Map<PullRequest, Promise<boolean>>();
  /** By number: whether the PR's timeline bears out its marker. */
  private readonly proofs = new Map<number, boolean>();

  constructor(
    private readonly project: Project,
    private readonly forge: Forge,
    private readonly open: PullRequest[],
    private readonly defaultBranch: string,
  ) {
    this.pool = new PullRequestPool(forge);
    this.trunks = new BranchPatterns(project.settings.trunks);
  }

  async numbered(number: number): Promise<PullRequest | undefined> {
    return this.openAs(number) ?? (await this.pool.load({ numbers: [number] }))[0];
  }

  /** Asks in one batch for what `parentsOf` would ask one by one. */
  async preload(pullRequests: PullRequest[]): Promise<void> {
    await this.pool.load({
      numbers: pullRequests
        .flatMap(({ body }) => readMarkerIfKnown(body)?.parent ?? [])
        .filter((number) => !this.openAs(number)),
      heads: pullRequests
        .map(({ base }) => base)
        .filter((base) => !this.isTrunk(base) && !this.openFrom(base)),
    });
  }

  /** A link that would close a circle is left out. */
  async parentsOf(pullRequests: PullRequest[]): Promise<PullStack['parents']> {
    const parents: PullStack['parents'] = new Map();
    const waiting = new Set(pullRequests);
    for (const child of waiting) {
      const parent = (await this.formerParentOf(child)) ?? (await this.beneath(child));
      if (!parent || [parent, ...lineBeneath(parents, parent)].includes(child)) continue;
      parents.set(child.number, parent);
      waiting.add(parent);
    }
    return parents;
  }

  /** Anyone can edit a marker. False if a link had to be given up. */
  async prove(members: PullRequest[], parents: PullStack['parents']): Promise<boolean> {
    const proofs = members.map(async (child) => {
      const parent = parents.get(child.number);
      if (!parent || parent.head === child.base || this.proofs.has(child.number)) return true;
      const [{ formerBases }, way] = await Promise.all([
        this.forge.pastOf(child.number),
        this.wayDown(parent),
      ]);
      // Unless it came straight from a merged branch, a person chose the default branch for it.
      const isFollowed = way.some(({ base, head }) => base === child.base || head === formerBases.at(-1));
      const isProven = formerBases.includes(parent.head) && isFollowed;
      this.proofs.set(child.number, isProven);
      return isProven;
    });
    return (await Promise.all(proofs)).every(Boolean);
  }

  /** A forge moves a PR to where its parent landed, or to the default branch. */
  private async formerParentOf(child: PullRequest): Promise<PullRequest | undefined> {
    const number = readMarkerIfKnown(child.body)?.parent;
    if (!number || this.proofs.get(child.number) === false) return undefined;
    const former = await this.numbered(number);
    if (former?.state !== 'merged' || former.fromFork || this.isTrunk(former.head)) return undefined;
    if (child.state === 'open' && child.base === this.defaultBranch) return former;
    return (await this.wayDown(former)).some(({ base }) => base === child.base) ? former : undefined;
  }

  /** A merged PR, then each merged one that it went into. */
  private async wayDown(merged: PullRequest): Promise<PullRequest[]> {
    const way = new Set([merged]);
    for (const step of way) {
      const next = await this.beneath(step);
      if (next?.state === 'merged') way.add(next);
    }
    return [...way];
  }

  private async beneath({ base, body }: PullRequest): Promise<PullRequest | undefined> {
    if (this.isTrunk(base)) return undefined;
    const parent = this.openFrom(base) ?? (await this.pool.beneath(base));
    if (parent && (await this.isFromTrunk(parent))) return undefined;
    // It was submitted as a bottom PR, so its base is long-lived, though that has been merged somewhere too.
    return parent?.state === 'merged' && readMarkerIfKnown(body)?.parent === null ? undefined : parent;
  }

  private isFromTrunk(pullRequest: PullRequest): Promise<boolean> {
    const answer = this.fromTrunk.get(pullRequest) ?? comesFromTrunk(this.project, this.pool, pullRequest);
    this.fromTrunk.set(pullRequest, answer);
    return answer;
  }

  private openAs(number: number): PullRequest | undefined {
    return this.open.find((each) => each.number === number);
  }

  private openFrom(branch: string): PullRequest | undefined {
    return this.open.find(({ head, fromFork }) => head === branch && !fromFork);
  }

  private isTrunk(branch: string): boolean {
    return [this.defaultBranch, this.project.settings.trunk].includes(branch) || this.trunks.matches(branch);
  }
}
