// Work as far as git alone can tell: branches, and commits on a trunk that say what they are for.
import { shortId } from '../../core/text.js';
import { Positions } from '../../engine/graph/positions.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { chooseBase } from '../../engine/replay/own-work.js';
import type { Objects } from '../../engine/replay/replay.js';
import { subjectOf } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { readLog, type LoggedCommit } from '../../git/log.js';
import { remerge } from '../../git/merge-tree.js';
import { HEADS, listRefs } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';
import { namesTicket } from './mentions.js';
import { originsIn } from '../../git/origin-line.js';
import { lineOf, lineOfCommits, type Line, type Work } from './work.js';

const MERGED_BRANCH = /^Merge (?:remote-tracking )?branch '([^']+)'/;
const TICKET_TRAILER = /^(?:ticket|issue|refs?|close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +(.*)$/gim;

/** A merge is titled in its body. The branch that it was made on says nothing of what it brought. */
function isFor({ parents, subject, body }: LoggedCommit, ticket: string): boolean {
  const titles = parents.length > 1 ? [subject.replace(/ into \S+$/, ''), body.split('\n', 1)[0]] : [subject];
  const trailers = [...body.matchAll(TICKET_TRAILER)].map(([, ids]) => ids);
  return [...titles, ...trailers].some((text) => namesTicket(text ?? '', ticket));
}

export class GitWork {
  private constructor(
    private readonly objects: Objects,
    private readonly stacks: Stacks,
    /** The trunks to look in. */
    private readonly trunkTips: string[],
    /** Other than trunks. A local one hides the remote's of the same name. */
    readonly branches: Map<string, string>,
  ) {}

  static async load(objects: Objects, stacks: Stacks, onto: string): Promise<GitWork> {
    const { repo, settings } = stacks.project;
    const branches = new Map<string, string>();
    for (const prefix of [trackingRef(settings.remote, ''), HEADS]) {
      for (const { name, oid, target } of await listRefs(repo.git, [prefix])) {
        const branch = name.slice(prefix.length);
        if (target === null && !stacks.isTrunk(branch)) branches.set(branch, oid);
      }
    }
    const others = stacks.trunks.filter(({ name }) => name !== onto);
    const tips = [stacks.defaultTrunk, ...others].flatMap((trunk) => trunk.tips);
    return new GitWork(objects, stacks, [...new Set(tips)], branches);
  }

  /** Oldest first. Copies that were picked onto a further trunk are left out. */
  async commitsFor(ticket: string): Promise<LoggedCommit[]> {
    const search = ['--fixed-strings', '--regexp-ignore-case', `--grep=${ticket}`];
    const [all, onLine, onDefault] = await Promise.all([
      this.log(search),
      this.log([...search, '--first-parent']),
      this.log(search, this.stacks.defaultTrunk.tips),
    ]);
    const isIn = (list: LoggedCommit[], { oid }: LoggedCommit): boolean =>
      list.some((each) => each.oid === oid);
    return all.filter(
      (commit) =>
        isFor(commit, ticket) &&
        commit.parents.length > 0 &&
        (commit.parents.length === 1 || isIn(onLine, commit)) &&
        (originsIn(commit.body).length === 0 || isIn(onDefault, commit)),
    );
  }

  /** A squash or a single commit, or all that a merge brought into its trunk. */
  async ofCommit({ oid }: Pick<LoggedCommit, 'oid'>, ticket: string | null): Promise<Work> {
    const { store } = this.objects;
    const commit = await store.commit(oid);
    const [before = '', merged] = commit.parents;
    let line = lineOfCommits(before, [commit]);
    if (merged !== undefined) {
      const addsByHand = (await remerge(store, commit)) !== commit.tree;
      line = await this.lineAbove([before], [], addsByHand ? oid : merged);
    }
    const title = subjectOf((merged !== undefined && line.picks[0]?.commit) || commit);
    const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['commit'];
    return {
      ...line,
      source: shortId(oid),
      foundAs: 'commit',
      name: MERGED_BRANCH.exec(subjectOf(commit))?.[1] ?? words.slice(0, 8).join('-').slice(0, 60),
      ticket,
      landedIn: oid,
      parent: null,
      versions: [commit],
    };
  }

  /** One that is on a trunk, or gone, is found by the merge that landed it. */
  async ofBranch(name: string): Promise<Work | null> {
    const { stacks } = this;
    const head = this.branches.get(name);
    const isTracked = stacks.isTracked(name);
    const ticket = isTracked ? stacks.meta(name).ticket : null;
    const line = head === undefined ? null : await this.ownLine(name, head);
    if (line && line.picks.length > 0) {
      const parent = isTracked ? stacks.parentOf(name) : null;
      return { ...line, source: name, foundAs: 'branch', name, ticket, landedIn: null, parent, versions: [] };
    }
    const merge = (await this.log(['--merges', '--first-parent'])).findLast(({ parents, subject }) =>
      head === undefined ? MERGED_BRANCH.exec(subject)?.[1] === name : parents[1] === head,
    );
    return merge ? { ...(await this.ofCommit(merge, ticket)), name } : null;
  }

  private async ownLine(name: string, head: string): Promise<Line> {
    if (this.stacks.isTracked(name))
      return lineOf(this.objects, (await Positions.load(this.stacks, [name])).of(name));
    // With no record to go by, any branch that it holds is beneath it.
    const others = [...this.branches.values()].filter((tip) => tip !== head);
    return this.lineAbove(this.trunkTips, others, head);
  }

  private async lineAbove(trunkTips: string[], others: string[], head: string): Promise<Line> {
    const { git } = this.stacks.project.repo;
    const history = await History.load(git, trunkTips[0] as string, [...trunkTips, head]);
    const unlanded = history.between(trunkTips, head);
    const beneath = [...others.filter((tip) => unlanded.includes(tip)), ...trunkTips];
    const work = { history, trunkTips, range: history.ownBetween(beneath, head) };
    return lineOf(this.objects, { ...work, base: chooseBase(work, beneath) ?? head });
  }

  private log(selection: string[], tips = this.trunkTips): Promise<LoggedCommit[]> {
    return readLog(this.stacks.project.repo.git, ['--topo-order', '--reverse', ...selection, ...tips]);
  }
}
