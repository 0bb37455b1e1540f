import { StitchError } from '../../core/errors.js';
import { PRIORITIES, type LabelledPullRequest, type Ticket, type TicketFields } from '../tracker.js';
import type { LinearClient } from './client.js';
import type { IssueReader } from './issue-reader.js';
import type { Attachment, Issue, Team } from './nodes.js';
import type { Workspace } from './workspace.js';

/** Changes Linear's issues. What can be checked is checked before the first write. */
export class IssueWriter {
  constructor(
    private readonly client: LinearClient,
    private readonly workspace: Workspace,
    private readonly reader: IssueReader,
  ) {}

  async create(fields: TicketFields): Promise<Ticket> {
    refuseGrouping(fields);
    const team = await this.workspace.teamForNewIssues();
    const state = (await this.workspace.workflowOf(team)).destination('todo');
    const blockerIds = await this.issueIds(fields.dependsOn ?? []);
    const input = { ...(await this.inputOf(fields, team)), teamId: team.id, stateId: state.id };
    const id = await this.client.create('createIssue', input);
    try {
      for (const blockerId of blockerIds) await this.block(id, blockerId);
      return await this.reader.ticketOf(await this.reader.issue(id));
    } catch (error) {
      if (error instanceof StitchError)
        error.outcome = `The issue was created in ${team.key}, perhaps without its dependencies. Do not create it again.`;
      throw error;
    }
  }

  async edit(id: string, fields: TicketFields): Promise<Ticket> {
    refuseGrouping(fields);
    const issue = await this.reader.issue(id);
    const blockerIds = fields.dependsOn && (await this.issueIds(fields.dependsOn));
    if (blockerIds?.has(issue.id)) throw new StitchError('invalid', `${id} cannot depend on itself.`);
    const input = await this.inputOf(fields, issue.team);
    if (Object.values(input).some((value) => value !== undefined))
      await this.client.write('updateIssue', { id: issue.id, input });
    if (blockerIds) await this.replaceBlockers(issue, blockerIds);
    return this.reader.ticketOf(await this.reader.issue(issue.id));
  }

  async setStatus(id: string, status: string): Promise<Ticket> {
    const issue = await this.reader.issue(id);
    const state = (await this.workspace.workflowOf(issue.team)).destination(status, issue.state);
    if (state.id === issue.state.id) return this.reader.ticketOf(issue);
    await this.client.write('updateIssue', { id: issue.id, input: { stateId: state.id } });
    return this.reader.ticketOf({ ...issue, state });
  }

  async comment(id: string, body: string): Promise<void> {
    await this.client.create('createComment', { issueId: (await this.reader.issue(id)).id, body });
  }

  async linkPullRequest(id: string, { label, url, title }: LabelledPullRequest): Promise<void> {
    const { id: issueId } = await this.reader.issue(id);
    // Linear would overwrite an attachment with this address, even one that its GitHub integration made.
    const attachments = await this.client.all<Attachment>('issueAttachments', { id: issueId });
    if (attachments.some((attachment) => attachment.url === url)) return;
    await this.client.create('createAttachment', {
      issueId,
      url,
      title,
      subtitle: `Pull request ${label}`,
    });
  }

  /** What is undefined is left out of the request, and so stays as it is. */
  private async inputOf({ title, body, priority, labels }: TicketFields, team: Team): Promise<object> {
    return {
      title,
      description: body,
      priority: priority === null ? 0 : priority && PRIORITIES.indexOf(priority) + 1,
      labelIds: labels && (await this.workspace.labelIds(labels, team)),
    };
  }

  private async issueIds(identifiers: string[]): Promise<Set<string>> {
    const ids = new Set<string>();
    for (const identifier of identifiers) ids.add((await this.reader.issue(identifier)).id);
    return ids;
  }

  /** Adds before it removes, so that a failure midway never leaves the issue looking unblocked. */
  private async replaceBlockers(issue: Issue, wanted: Set<string>): Promise<void> {
    const relations = await this.reader.blockersOf(issue);
    for (const blockerId of wanted)
      if (!relations.some((relation) => relation.issue.id === blockerId))
        await this.block(issue.id, blockerId);
    for (const relation of relations)
      if (!wanted.has(relation.issue.id)) await this.client.write('deleteRelation', { id: relation.id });
  }

  private async block(blockedId: string, blockerId: string): Promise<void> {
    await this.client.create('createRelation', {
      type: 'blocks',
      issueId: blockerId,
      relatedIssueId: blockedId,
    });
  }
}

function refuseGrouping({ kind = 'work', groups = [] }: TicketFields): void {
  if (kind === 'work' && groups.length === 0) return;
  throw new StitchError('invalid', 'Groups and milestones cannot be stored in Linear.', {
    outcome: 'Nothing was changed.',
    hints: ['use a label, or a project in Linear itself'],
  });
}
