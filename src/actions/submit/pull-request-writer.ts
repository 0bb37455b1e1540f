import type { Draft } from '../../engine/graph/draft.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest, PullRequestEdit } from '../../forge/forge.js';
import { readMarker, withMarker, type Marker } from '../../forge/marker.js';
import {
  blockText,
  composeBody,
  describeCommits,
  titleWithTicket,
} from '../../workflows/publishing/description.js';
import { isProtected } from '../../workflows/publishing/protected.js';
import { stackLinks, syncLinksComment } from '../../workflows/publishing/stack-links.js';
import { closesByKeyword, withOtherTicketsInert } from '../../workflows/tickets/mentions.js';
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

/** Creates PRs and keeps what is Stitch's in them up to date. It never sends what is already so. */
export class PullRequestWriter {
  /** The branches whose PR was written to. */
  private readonly touched = new Set<string>();
  /** Of the PRs that were open before this submit. */
  private readonly formerBases: Map<string, string>;
  private readonly outgoing: Map<string, Outgoing>;
  /** The tickets that will still have a branch with no PR. */
  private readonly unfinished: Set<string | null>;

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
      forkOwner: string | null;
    },
  ) {
    this.formerBases = new Map([...open].map(([branch, { base }]) => [branch, base]));
    this.outgoing = new Map(outgoing.map((entry) => [entry.branch, entry]));
    const isSubmitted = (name: string): boolean =>
      stacks.meta(name).pr !== null || open.has(name) || this.outgoing.has(name);
    this.unfinished = new Set(
      stacks.all().flatMap((name) => (isSubmitted(name) ? [] : [stacks.meta(name).ticket])),
    );
  }

  /** Every PR must exist before any can list the others. Reviewers come last, as a mistyped one fails. */
  async writeAll(): Promise<void> {
    for (const entry of this.outgoing.values()) if (!this.open.has(entry.branch)) await this.create(entry);
    for (const [branch, pullRequest] of this.open) {
      // A frozen branch's PR is someone else's to keep.
      if (isProtected(this.stacks, branch)) continue;
      this.operation.repo.host.reporter.progress(`Updating #${pullRequest.number}`);
      await this.updateText(branch, pullRequest);
      await this.updateComment(branch, pullRequest);
    }
    for (const branch of this.outgoing.keys()) {
      const pullRequest = this.open.get(branch);
      if (pullRequest) await this.updateSettings(branch, pullRequest);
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
    const { branch, target, commits } = entry;
    const { options, operation } = this;
    if (operation.dryRun) return;
    operation.repo.host.reporter.progress(`Opening a pull request for ${branch}`);
    const { ticket } = this.stacks.meta(branch);
    const written = describeCommits(branch, commits);
    const inert = (text: string): string => withOtherTicketsInert(this.stacks, ticket, text);
    const described = { title: inert(written.title), body: inert(written.body) };
    const given = branch === options.subject ? options : null;
    const whole = given?.body ?? options.aiBodies.get(branch);
    const body = whole === undefined ? composeBody(described.body, options.template) : composeBody(whole);
    const created = await this.forge.createPullRequest({
      head: options.forkOwner === null ? branch : `${options.forkOwner}:${branch}`,
      base: target,
      title: titleWithTicket(given?.title?.trim() ?? described.title, ticket),
      body: this.withBlock(body, branch, this.markerFor(entry)),
      draft: this.opensAsDraft,
    });
    this.open.set(branch, created);
    const isLast = !this.stacks
      .descendantsOf(branch)
      .some((name) => this.stacks.meta(name).ticket === ticket);
    if (ticket !== null && !isLast && closesByKeyword(`${written.title}\n${body}`, ticket)) {
      operation.repo.host.reporter.warn(
        `#${created.number} has a keyword that closes ${ticket} before its other branches land. Stitch closes it after the last, so take the keyword out.`,
      );
    }
    operation.updateRemoteEffects((effects) => [
      ...effects,
      { kind: 'pr-created', number: created.number, branch },
    ]);
  }

  private async updateComment(branch: string, pullRequest: PullRequest): Promise<void> {
    const { stackLinks: where } = this.operation.project.settings.submit;
    const links = where === 'comment' || where === 'both' ? this.linksFor(branch) : '';
    if (await syncLinksComment(this.forge, pullRequest, links, this.operation.dryRun))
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
        ? titleWithTicket(given?.title?.trim() ?? pullRequest.title, marker.ticket, formerTicket)
        : pullRequest.title;
    const body = this.withBlock(
      given?.body === undefined ? pullRequest.body : composeBody(given.body),
      branch,
      marker,
    );
    const edit: PullRequestEdit = {
      ...(title !== pullRequest.title && { title }),
      ...(body !== pullRequest.body && { body }),
    };
    if (Object.keys(edit).length > 0)
      await this.write(branch, () => this.forge.editPullRequest(pullRequest.number, edit));
  }

  private async updateSettings(branch: string, pullRequest: PullRequest): Promise<void> {
    const { forge } = this;
    const { number } = pullRequest;
    const { draft = pullRequest.draft, reviewers = [], assignees = [] } = this.options;
    const labels = (this.options.labels ?? []).filter((label) => !pullRequest.labels.includes(label));
    if (draft !== pullRequest.draft) await this.write(branch, () => forge.setDraft(pullRequest, draft));
    pullRequest.draft = draft;
    if (labels.length > 0) await this.write(branch, () => forge.addLabels(number, labels));
    if (reviewers.length > 0) await this.write(branch, () => forge.requestReviewers(number, reviewers));
    if (assignees.length > 0) await this.write(branch, () => forge.addAssignees(number, assignees));
  }

  private async write(branch: string, send: () => Promise<unknown>): Promise<void> {
    this.touched.add(branch);
    if (!this.operation.dryRun) await send();
  }

  private markerFor({ branch, base, target }: Outgoing): Marker {
    const { ticket } = this.stacks.meta(branch);
    return { base, parent: this.numberOf(target) ?? null, ticket, more: this.hasMore(ticket) };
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
    return this.open.has(branch) ? stackLinks(this.stacks, branch, (name) => this.numberOf(name)) : '';
  }

  private numberOf(branch: string): number | undefined {
    const isPlanned = this.operation.dryRun && this.outgoing.has(branch);
    return this.open.get(branch)?.number ?? (isPlanned ? NEXT_NUMBER : undefined);
  }
}
