import { listOf } from '../../core/text.js';
import { overlapping } from '../../core/overlap.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { isLocked, readMarker, withMarker, type Marker } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import type { Write } from '../../workflows/effects/effect.js';
import { opening } from '../../workflows/effects/kinds/pr-created.js';
import { isSameDescription, prDescription } from '../../workflows/effects/kinds/pr-description.js';
import { prDraft } from '../../workflows/effects/kinds/pr-draft.js';
import { hasLabel, prLabels } from '../../workflows/effects/kinds/pr-labels.js';
import { prPeople } from '../../workflows/effects/kinds/pr-people.js';
import { prTitle } from '../../workflows/effects/kinds/pr-title.js';
import { prUpkeep } from '../../workflows/effects/kinds/pr-upkeep.js';
import { perform } from '../../workflows/effects/perform.js';
import {
  blockText,
  composeBody,
  describeCommits,
  titleWithTicket,
} from '../../workflows/publishing/description.js';
import { isProtected } from '../../workflows/publishing/protected.js';
import { stackLinks, syncLinksComment } from '../../workflows/publishing/stack-links.js';
import { backportOf, ticketMovedBy, withoutClosing } from '../../workflows/tickets/backports.js';
import { withOtherTicketsInert } from '../../workflows/tickets/mentions.js';
import { findColleagues, outlineWith } from './colleagues.js';
import type { Request } from './input.js';
import { needsPush, type Outgoing } from './plan.js';

export interface SubmittedPullRequest {
  /** In a dry run, a PR that would be created has no number or URL yet. */
  number: number | null;
  url: string | null;
  base: string;
  draft: boolean;
  action: 'created' | 'updated' | 'unchanged';
}

/** Stands in, during a dry run, for the number of a PR that would be created. */
const NEXT_NUMBER = Number.MAX_SAFE_INTEGER;

/** Comments need no order and are in no receipt, unlike the other writes. Forges frown on many at once. */
const COMMENTS_AT_ONCE = 4;

/** Each item with its place among several, such as " (3 of 40)". */
function counted<Item>(items: Item[]): [Item, string][] {
  return items.map((item, index) => [item, items.length > 1 ? ` (${index + 1} of ${items.length})` : '']);
}

/** Creates PRs and keeps what is Stitch's in them up to date. It never sends what is already so. */
export class PullRequestWriter {
  /** The branches whose PR was written to. */
  private readonly touched = new Set<string>();
  /** The branches whose PR a dry run has left unopened. */
  private readonly unopened = new Set<string>();
  /** Of the PRs that were open before this submit. */
  private readonly formerBases: Map<string, string>;
  private readonly outgoing: Map<string, Outgoing>;
  /** The tickets that will still have a branch with no PR. */
  private readonly unfinished: Set<string | null>;
  /** The PRs in the stacks' lists that this clone has no branch for. */
  private colleagues = new Map<string, PullRequest>();

  constructor(
    private readonly operation: Operation,
    private readonly forge: Forge,
    private readonly stacks: Draft,
    /** The open PR of each branch in the stacks concerned; new ones are added. */
    private readonly open: Map<string, PullRequest>,
    outgoing: Outgoing[],
    /** `template` is its text here. */
    private readonly options: Request & {
      template: string;
      aiBodies: Map<string, string>;
      headRepo: string | null;
    },
  ) {
    this.formerBases = new Map([...open].map(([branch, { base }]) => [branch, base]));
    this.outgoing = new Map(outgoing.map((entry) => [entry.branch, entry]));
    const isSubmitted = (name: string): boolean =>
      stacks.meta(name).pr !== null || open.has(name) || this.outgoing.has(name);
    this.unfinished = new Set(
      stacks.all().flatMap((name) => (isSubmitted(name) ? [] : [ticketMovedBy(stacks, name)])),
    );
  }

  /** Every PR must exist before any can list the others. Reviewers come last, as a mistyped one fails. */
  async writeAll(): Promise<void> {
    const { reporter } = this.operation.repo.host;
    const unopened = [...this.outgoing.values()].filter(({ branch }) => !this.open.has(branch));
    for (const [entry, place] of counted(unopened)) {
      reporter.progress(`Opening a ${this.forge.kind.noun} for ${entry.branch}${place}`);
      await this.create(entry);
    }
    this.colleagues = await findColleagues(this.stacks, this.forge, [...this.open.values()]);
    // A frozen branch's PR is someone else's to keep.
    const ours = [...this.open].filter(([branch]) => !isProtected(this.stacks, branch));
    for (const [[branch, pullRequest], place] of counted(ours)) {
      reporter.progress(`Updating ${prLabel(pullRequest)}${place}`);
      await this.updateText(branch, pullRequest);
    }
    await overlapping(counted(ours), COMMENTS_AT_ONCE, ([[branch, pullRequest], place]) => {
      reporter.progress(`Listing the stack on ${prLabel(pullRequest)}${place}`);
      return this.updateComment(branch, pullRequest);
    });
    for (const [branch, place] of counted([...this.outgoing.keys()])) {
      const pullRequest = this.open.get(branch);
      if (!pullRequest) continue;
      reporter.progress(`Finishing ${prLabel(pullRequest)}${place}`);
      await this.updateSettings(branch, pullRequest);
    }
  }

  outcomeOf(entry: Outgoing): SubmittedPullRequest {
    const { branch, target } = entry;
    const { number = null, url = null, draft = this.opensAsDraft } = this.open.get(branch) ?? {};
    const isUpdated = needsPush(entry) || this.formerBases.get(branch) !== target || this.touched.has(branch);
    const action = this.formerBases.has(branch) ? (isUpdated ? 'updated' : 'unchanged') : 'created';
    return { number, url, base: target, draft, action };
  }

  private get opensAsDraft(): boolean {
    return this.options.draft ?? this.operation.project.settings.submit.draft;
  }

  private async create(entry: Outgoing): Promise<void> {
    const { branch, remoteName, target, commits } = entry;
    const { options, operation, forge } = this;
    const { ticket } = this.stacks.meta(branch);
    const written = describeCommits(branch, commits);
    const isBackport = backportOf(this.stacks, branch) !== undefined;
    const inert = (text: string): string =>
      withOtherTicketsInert(this.stacks, ticket, isBackport ? withoutClosing(forge.kind, text) : text);
    const described = { title: inert(written.title), body: inert(written.body) };
    const given = branch === options.subject ? options : null;
    const whole = given?.body ?? options.aiBodies.get(branch);
    const body =
      whole === undefined
        ? composeBody(forge.kind, described.body, options.template)
        : composeBody(forge.kind, whole);
    const title = titleWithTicket(forge.kind, given?.title?.trim() ?? described.title, ticket);
    const request = {
      head: remoteName,
      headRepo: options.headRepo,
      base: target,
      title,
      body: this.withBlock(body, branch, this.markerFor(entry)),
      draft: this.opensAsDraft,
    };
    const created = await perform({ operation, forge }, opening(request), {
      number: null,
      branch: remoteName,
      title,
    });
    if (!created) return void this.unopened.add(branch);
    this.open.set(branch, created);
    this.warnOfEarlyClosing(branch, created, forge.kind.issuesClosedBy(`${described.title}\n${body}`));
  }

  /** `closed` are the issues that the PR's keywords name. */
  private warnOfEarlyClosing(branch: string, pullRequest: PullRequest, closed: string[]): void {
    const { stacks } = this;
    const { reporter } = this.operation.repo.host;
    const { kind } = this.forge;
    const { ticket } = stacks.meta(branch);
    const isLast = !stacks.descendantsOf(branch).some((name) => stacks.meta(name).ticket === ticket);
    if (ticket !== null && !isLast && closed.includes(ticket)) {
      reporter.warn(
        `${prLabel(pullRequest)} has a keyword that closes ${ticket} before its other branches land. Stitch closes it after the last, so take the keyword out.`,
      );
    } else if (
      kind.closesIssuesFromAnyBase &&
      closed.length > 0 &&
      pullRequest.base !== stacks.trunkOf(branch).name
    ) {
      reporter.warn(
        `On ${kind.name}, ${prLabel(pullRequest)} would close ${listOf(closed)} even if it were merged into ${pullRequest.base}. Land it with \`st merge\`, or take the keyword out.`,
      );
    }
  }

  private async updateComment(branch: string, pullRequest: PullRequest): Promise<void> {
    const { stackLinks: where } = this.operation.project.settings.submit;
    const own = where === 'comment' || where === 'both' ? 'add' : 'remove';
    const { operation, forge, open } = this;
    if (
      await syncLinksComment(
        { operation, forge, pullRequests: [...open.values()] },
        pullRequest,
        this.linksFor(branch),
        own,
      )
    )
      this.touched.add(branch);
  }

  private async updateText(branch: string, pullRequest: PullRequest): Promise<void> {
    const entry = this.outgoing.get(branch);
    const former = readMarker(pullRequest.body);
    const marker = entry ? this.markerFor(entry) : former && { ...former, more: this.hasMore(former.ticket) };
    if (!marker) return;
    const given = entry && branch === this.options.subject ? this.options : null;
    const formerTicket = former?.ticket ?? null;
    const title =
      given?.title !== undefined || marker.ticket !== formerTicket
        ? titleWithTicket(
            this.forge.kind,
            given?.title?.trim() ?? pullRequest.title,
            marker.ticket,
            formerTicket,
          )
        : pullRequest.title;
    const body = this.withBlock(
      given?.body === undefined ? pullRequest.body : composeBody(this.forge.kind, given.body),
      branch,
      marker,
    );
    const { number } = pullRequest;
    // What the user gave can be undone. The rest follows from the stack.
    const isRetitled = given?.title !== undefined && title !== pullRequest.title;
    const isRewritten = given?.body !== undefined && !isSameDescription(body, pullRequest.body);
    if (isRetitled) await this.write(branch, prTitle, { number, before: pullRequest.title, after: title });
    const upkeep = {
      ...(!isRetitled && title !== pullRequest.title && { title }),
      ...(!isRewritten && body !== pullRequest.body && { body }),
    };
    if (Object.keys(upkeep).length > 0) await this.write(branch, prUpkeep, { number, ...upkeep });
    if (isRewritten)
      await this.write(branch, prDescription, { number, before: pullRequest.body, after: body });
  }

  private async updateSettings(branch: string, pullRequest: PullRequest): Promise<void> {
    const { number, draft: before } = pullRequest;
    const { draft = before } = this.options;
    const labels = (this.options.labels ?? []).filter((label) => !hasLabel(pullRequest.labels, label));
    if (draft !== before) await this.write(branch, prDraft, { number, before, after: draft });
    pullRequest.draft = draft;
    if (labels.length > 0) await this.write(branch, prLabels, { number, labels, adds: true });
    for (const role of ['reviewers', 'assignees'] as const) {
      const people = this.options[role] ?? [];
      if (people.length > 0) await this.write(branch, prPeople, { number, role, people });
    }
  }

  private async write<Change extends object>(
    branch: string,
    kind: Write<Change>,
    change: NoInfer<Change>,
  ): Promise<void> {
    const { operation, forge, open } = this;
    this.touched.add(branch);
    await perform({ operation, forge, pullRequests: [...open.values()] }, kind, change);
  }

  private markerFor({ branch, base, target }: Outgoing): Marker {
    const { ticket } = this.stacks.meta(branch);
    return {
      base,
      parent: this.numberOf(this.stacks.localNameOf(target)) ?? null,
      ticket,
      more: this.hasMore(ticket),
      // Someone may have locked it during the push.
      locked: isLocked(this.open.get(branch)?.body ?? ''),
      backportOf: backportOf(this.stacks, branch, this.open.get(branch)),
    };
  }

  private hasMore(ticket: string | null): boolean {
    return ticket !== null && this.unfinished.has(ticket);
  }

  private withBlock(body: string, branch: string, marker: Marker): string {
    return withMarker(
      body,
      marker,
      blockText(this.operation.project.settings, marker, this.linksFor(branch)),
    );
  }

  private linksFor(branch: string): string {
    if (!this.open.has(branch)) return '';
    const { forge, stacks, colleagues } = this;
    const numberOf = (name: string): number | undefined =>
      this.numberOf(name) ?? colleagues.get(name)?.number;
    return stackLinks(forge.kind, outlineWith(stacks, colleagues), branch, numberOf);
  }

  private numberOf(branch: string): number | undefined {
    return this.open.get(branch)?.number ?? (this.unopened.has(branch) ? NEXT_NUMBER : undefined);
  }
}
