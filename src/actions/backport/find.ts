// From what the user named to the pieces of work that it stands for.
import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { lineageOf } from '../../engine/replay/equivalence.js';
import type { Objects } from '../../engine/replay/replay.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { DEFAULT_KIND, prLabel } from '../../forge/registry.js';
import { isAncestor } from '../../git/ancestry.js';
import { messageText } from '../../git/commit.js';
import type { LoggedCommit } from '../../git/log.js';
import { patchIds } from '../../git/patch-ids.js';
import { isTicketId } from '../../tickets/link.js';
import { parseReference, refersTo, requireReferenced } from '../../workflows/getting/reference.js';
import { PullRequestPool } from '../../workflows/pull-stack/pool.js';
import { pullRequestOf } from '../../workflows/remote/pull-requests.js';
import { resolveTicket, type ResolvedTicket } from '../../workflows/tickets/resolve.js';
import type { GitWork } from './git-work.js';
import { isSameTicket, namesTicket } from './mentions.js';
import { originsIn } from '../../git/origin-line.js';
import { PullWork } from './pull-work.js';
import { tipOf, type Work } from './work.js';

export class Finder {
  private readonly pool: PullRequestPool | null;
  private listed?: PullRequest[];

  constructor(
    private readonly objects: Objects,
    private readonly stacks: Stacks,
    private readonly git: GitWork,
    private readonly forge: Forge | null,
  ) {
    this.pool = forge && new PullRequestPool(forge);
  }

  /** A branch comes before a PR, and that before a ticket. A branch that is named after its ticket stands for the ticket. */
  async find(target: string): Promise<Work[]> {
    const { stacks, git } = this;
    const ofPull = git.branches.has(target) ? null : await this.ofReference(target);
    if (ofPull) return ofPull;
    const ofBranch = stacks.isTrunk(target) ? null : await this.ofBranch(target);
    const isBranch = ofBranch && !isSameTicket(ofBranch.ticket, target);
    const ticket =
      !isBranch && isTicketId(target) && /\d|^t-/i.test(target) ? await this.resolve(target) : null;
    const works = ticket ? await this.ofTicket(ticket) : ofBranch ? [ofBranch] : [];
    if (works.length > 0) return works;
    const places = this.forge
      ? `no ${this.forge.kind.noun} that is open or has landed, no branch`
      : 'no branch';
    throw new StitchError(
      'invalid',
      `Found nothing to backport for ${target}: ${places} with commits of its own, and no commit on a trunk that names it.`,
      { hints: ["name a ticket, a PR's number or address, or a branch that is not a trunk"] },
    );
  }

  private async ofReference(target: string): Promise<Work[] | null> {
    const { forge, git } = this;
    const reference = parseReference(target);
    if (!reference) return null;
    if (!forge) {
      const commits = await git.commitsFor(DEFAULT_KIND.label(reference.number));
      const landing = commits.find((commit) => this.numberIn(commit) === reference.number);
      return landing ? [await git.ofCommit(landing, null)] : null;
    }
    const candidates = await this.load([reference.number]);
    // An issue may be written the same way.
    if (reference.url === null && !candidates.some((each) => refersTo(reference, each))) return null;
    const pullRequest = requireReferenced(forge, reference, candidates);
    const works = await this.ofPulls([pullRequest]);
    if (works.length > 0) return works;
    throw new StitchError('invalid', `${prLabel(pullRequest)} was closed without landing.`, {
      hints: ['reopen it, or name its branch if that still exists'],
    });
  }

  private async ofBranch(name: string): Promise<Work | null> {
    const { stacks, forge, git } = this;
    const isOurs = ({ head, fromFork }: PullRequest): boolean => head === name && !fromFork;
    let candidates: PullRequest[];
    if (stacks.isTracked(name)) {
      const number = stacks.meta(name).pr?.number;
      const found = await forge?.pullRequests({ numbers: number ? [number] : [], heads: [name] });
      candidates = [pullRequestOf(stacks, name, found ?? [], null)].filter((each) => each !== null);
    } else {
      const head = git.branches.get(name);
      // Names are used again, so a branch that exists is a finished PR's only at that PR's commit.
      candidates = (await this.list())
        .filter((each) => isOurs(each) && (each.state === 'open' || (head ?? each.headSha) === each.headSha))
        .sort((a, b) => b.number - a.number);
    }
    return (await this.ofPulls(candidates))[0] ?? git.ofBranch(name);
  }

  /** The tracker may have lost the ticket, or be out of reach, while its work is still there. */
  private resolve(id: string): Promise<ResolvedTicket> {
    return resolveTicket(this.stacks.project, id).catch((error: unknown) => {
      if (error instanceof StitchError && error.code !== 'interrupted') return { id, detail: null };
      throw error;
    });
  }

  private async ofTicket({ id, detail }: ResolvedTicket): Promise<Work[]> {
    const { stacks, git } = this;
    const commits = await git.commitsFor(id);
    const linked = stacks
      .all()
      .filter((name) => isSameTicket(stacks.meta(name).ticket, id) && !stacks.meta(name).backportOf);
    const known = await this.pullRequestsAround(id, [
      ...commits.map((commit) => this.numberIn(commit)),
      ...linked.map((name) => stacks.meta(name).pr?.number),
      ...(detail?.pullRequests ?? []).map((url) => this.forge?.kind.parsePullUrl(url)?.number),
    ]);
    const isLinked = ({ number }: PullRequest): boolean =>
      linked.some((name) => stacks.meta(name).pr?.number === number);
    const ofTicket = known.filter((each) => this.isFor(each, id) || isLinked(each));
    const works = (await this.ofPulls(ofTicket)).filter((work) => !this.isCopy(work, ofTicket));

    // With a forge, a branch there that has no PR is not yet anyone's offer.
    const named = this.forge ? [] : [...git.branches.keys()].filter((name) => !stacks.isTracked(name));
    for (const name of [...linked, ...named.filter((each) => namesTicket(each, id))]) {
      const pr = stacks.isTracked(name) ? stacks.meta(name).pr : null;
      const hasPull = ofTicket.some((each) =>
        pr ? each.number === pr.number : each.head === name && each.state === 'open',
      );
      const work = hasPull ? null : await git.ofBranch(name);
      if (work && (stacks.isTracked(name) || !isPicked(work))) works.push(work);
    }

    const isSettled = (pullRequest: PullRequest): boolean => {
      const marker = readMarkerIfKnown(pullRequest.body);
      if (marker?.backportOf || (marker?.ticket && !isSameTicket(marker.ticket, id))) return true;
      return pullRequest.state === 'merged' && ofTicket.includes(pullRequest);
    };
    // Newest first, so that a merge comes before the commits that it brought.
    for (const commit of commits.toReversed()) {
      const pullRequest = known.find(({ number }) => number === this.numberIn(commit));
      if ((pullRequest && isSettled(pullRequest)) || (await this.isCovered(commit, works))) continue;
      const work = await git.ofCommit(commit, id);
      if (commit.parents.length === 1 || !isPicked(work)) works.push(work);
    }
    const ticket = works.find((work) => isSameTicket(work.ticket, id))?.ticket ?? id;
    return (await this.withoutRepeats(works)).map((work) => ({ ...work, ticket }));
  }

  /** The forge's list, and the PRs that anything points to, which may be older than the list goes. */
  private async pullRequestsAround(
    ticket: string,
    numbers: (number | null | undefined)[],
  ): Promise<PullRequest[]> {
    const known = new Map((await this.list()).map((each) => [each.number, each]));
    const asked = new Set<number>();
    for (;;) {
      const markers = [...known.values()].flatMap((each) =>
        this.isFor(each, ticket) ? (readMarkerIfKnown(each.body) ?? []) : [],
      );
      const wanted = [...numbers, ...markers.flatMap(({ parent, carries = [] }) => [parent, ...carries])];
      const unread = wanted.flatMap((each) => (each && !known.has(each) && !asked.has(each) ? each : []));
      if (unread.length === 0) return [...known.values()].sort((a, b) => a.number - b.number);
      for (const number of unread) asked.add(number);
      for (const each of await this.load(unread)) known.set(each.number, each);
    }
  }

  /** Anyone can open a PR from a fork and name a ticket in it, so that counts only once it is merged. */
  private isFor({ body, title, head, fromFork, state }: PullRequest, ticket: string): boolean {
    const marker = readMarkerIfKnown(body);
    if (marker?.backportOf || (fromFork && state !== 'merged')) return false;
    if (marker?.ticket) return isSameTicket(marker.ticket, ticket);
    const closes = this.forge?.kind.issuesClosedBy(body).includes(ticket) === true;
    return closes || namesTicket(title, ticket) || namesTicket(head, ticket);
  }

  /** A backport that was made by hand has no marker to say so. */
  private isCopy(work: Work, pullRequests: PullRequest[]): boolean {
    const base = pullRequests.find((each) => prLabel(each) === work.source)?.base;
    return base !== this.stacks.defaultTrunk.name && isPicked(work);
  }

  private async isCovered({ oid }: LoggedCommit, works: Work[]): Promise<boolean> {
    const lineage = lineageOf(await this.objects.store.commit(oid));
    return works.some(
      ({ landedIn, picks, versions }) =>
        landedIn === oid ||
        picks.some(({ origin }) => origin === oid) ||
        versions.some((commit) => commit.oid !== landedIn && lineageOf(commit) === lineage),
    );
  }

  /** A branch that is left over from a squash is found twice, and the commit on trunk tells when it landed. */
  private async withoutRepeats(works: Work[]): Promise<Work[]> {
    const spans = works.map((work) => ({ commit: tipOf(work), from: work.base }));
    const ids = await patchIds(this.stacks.project.repo.git, spans);
    const kept: Work[] = [];
    for (const work of works) {
      const id = ids.get(tipOf(work));
      const same = kept.findIndex(
        (other) =>
          id && id === ids.get(tipOf(other)) && (!other.landedIn || other.landedIn === work.landedIn),
      );
      const other = kept[same];
      if (!other) kept.push(work);
      else if (work.landedIn)
        kept[same] = { ...other, base: work.base, picks: work.picks, landedIn: work.landedIn };
    }
    return kept;
  }

  /** An open PR whose branch has gone further in this clone is copied as it is here. */
  private async ofPulls(pullRequests: PullRequest[]): Promise<Work[]> {
    const { objects, stacks, forge, pool } = this;
    if (!forge || !pool || pullRequests.length === 0) return [];
    const works: Work[] = [];
    for (const [{ state, number, headSha }, work] of await new PullWork(objects, stacks, forge, pool).of(
      pullRequests,
    )) {
      const branch = stacks.all().find((name) => stacks.meta(name).pr?.number === number);
      const isNewerHere =
        branch !== undefined &&
        state === 'open' &&
        (stacks.meta(branch).pushed === headSha ||
          (await isAncestor(stacks.project.repo.git, headSha, stacks.head(branch))));
      const local = isNewerHere ? await this.git.ofBranch(branch) : null;
      works.push(local ? { ...work, base: local.base, picks: local.picks } : work);
    }
    return works;
  }

  private numberIn({ subject, body }: LoggedCommit): number | null {
    return (this.forge?.kind ?? DEFAULT_KIND).pullNumberIn(subject, body);
  }

  private async load(numbers: number[]): Promise<PullRequest[]> {
    return (await this.pool?.load({ numbers })) ?? [];
  }

  private async list(): Promise<PullRequest[]> {
    const { forge } = this;
    if (!forge || this.listed) return this.listed ?? [];
    const { reporter } = this.stacks.project.host;
    reporter.progress(`Reading ${forge.kind.noun}s`);
    const { pullRequests, isComplete } = await forge.changedSince(0);
    if (!isComplete) {
      reporter.warn(
        `Only the latest ${pullRequests.length} ${forge.kind.noun}s were searched. An older one is found if a commit, the ticket or another of its stack points to it, or by its number.`,
      );
    }
    return (this.listed = pullRequests);
  }
}

function isPicked({ picks, versions }: Work): boolean {
  const commits = picks.map(({ commit }) => commit);
  return [commits, versions].some(
    (list) => list.length > 0 && list.every((commit) => originsIn(messageText(commit)).length > 0),
  );
}
