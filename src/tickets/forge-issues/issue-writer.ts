import { StitchError } from '../../core/errors.js';
import type { Issue } from '../../core/issues.js';
import { listOf } from '../../core/text.js';
import { stateNamed, TICKET_STATES, type StateNames } from '../states.js';
import type { Ticket, TicketFields } from '../tracker.js';
import type { IssueReader } from './issue-reader.js';
import { isStateLabel, moveIssue } from './issue-state.js';

const ACCESS_HINT = 'check that the token has write access to issues, then run this again';

function refusal(message: string, hint: string): StitchError {
  return new StitchError('invalid', message, { outcome: 'Nothing was changed.', hints: [hint] });
}

/** Creates, edits and moves issues. What can be refused is refused before the first write. */
export class IssueWriter {
  constructor(
    private readonly reader: IssueReader,
    private readonly names: StateNames,
    private readonly warn: (message: string) => void,
  ) {}

  async create(fields: TicketFields & { title: string }): Promise<Ticket> {
    const { reader } = this;
    const { title, body, labels } = this.storable(fields);
    const blockers = await this.requireBlockers(fields.dependsOn ?? []);
    const issue = await reader.api.create(reader.home, { title, body, labels });
    this.warnOfDropped(issue, labels);
    try {
      for (const blocker of blockers) await reader.api.addBlocker(issue, blocker);
    } catch (error) {
      if (error instanceof StitchError) {
        error.outcome = `#${issue.number} was created, without all of its dependencies.`;
        error.hints = [
          `add them with \`st ticket edit ${issue.number}\`; creating it again would make a second`,
        ];
      }
      throw error;
    }
    return reader.ticket(issue, blockers);
  }

  async edit(id: string, fields: TicketFields): Promise<Ticket> {
    const { reader } = this;
    const { title, body, labels, dependsOn } = this.storable(fields);
    let issue = await reader.require(id);
    const blockers = dependsOn && (await this.requireBlockers(dependsOn));
    if (blockers) await this.replaceBlockers(issue, blockers);
    if (title !== undefined || body !== undefined || labels) {
      const stateLabels = issue.labels.filter((label) => isStateLabel(label, this.names));
      issue = await reader.api.edit(issue, { title, body, labels: labels && [...labels, ...stateLabels] });
      this.warnOfDropped(issue, labels);
    }
    return reader.ticket(issue, blockers);
  }

  async move(id: string, status: string): Promise<Ticket> {
    const { reader, names } = this;
    const asked = stateNamed(status, names);
    // Two states that the settings give one name are one state.
    const named = asked && stateNamed(names[asked] ?? asked, names);
    const target = named === 'canceled' && !reader.forge.hasCloseReasons ? 'done' : named;
    if (!target) {
      throw refusal(
        `${this.reader.forge.name} Issues has no state "${status}".`,
        `use one of ${TICKET_STATES.join(', ')}`,
      );
    }
    const issue = await reader.require(id);
    const hasWritten = await moveIssue(reader.api, issue, target, names);
    const moved = await reader.ticket(hasWritten ? await reader.require(id) : issue);
    if (moved.status === target) return moved;
    throw new StitchError(
      'tracker',
      `${this.reader.forge.name} accepted the move of ${id} to ${target}, but shows it as ${moved.status}.`,
      { hints: [ACCESS_HINT] },
    );
  }

  private storable<Fields extends TicketFields>(fields: Fields): Fields {
    const lacking = [
      ...(fields.priority ? ['a priority'] : []),
      ...(fields.groups?.length || (fields.kind ?? 'work') !== 'work' ? ['groups or milestones'] : []),
    ];
    if (lacking.length > 0) {
      throw refusal(
        `Stitch cannot store ${lacking.join(', ')} in ${this.reader.forge.name} Issues.`,
        'use a label instead',
      );
    }
    const stateLabel = fields.labels?.find((label) => isStateLabel(label, this.names));
    if (stateLabel === undefined) return fields;
    throw refusal(
      `The label "${stateLabel}" stands for a state.`,
      `leave it out, and move the ticket to ${stateNamed(stateLabel, this.names)}`,
    );
  }

  private async requireBlockers(ids: string[]): Promise<Issue[]> {
    const blockers = new Map<number, Issue>();
    for (const id of ids) {
      const blocker = await this.reader.require(id);
      if (blocker.blockerCount === null) {
        throw refusal(
          `This ${this.reader.forge.name} server has no dependencies between issues.`,
          'leave the dependency out, or name it in the description',
        );
      }
      blockers.set(blocker.id, blocker);
    }
    return [...blockers.values()];
  }

  /** Adds first, so that a refusal costs no dependency. */
  private async replaceBlockers(issue: Issue, wanted: Issue[]): Promise<void> {
    const { api } = this.reader;
    const present = await this.reader.blockersOf(issue);
    const without = (some: Issue[], others: Issue[]): Issue[] =>
      some.filter(({ id }) => !others.some((other) => other.id === id));
    for (const blocker of without(wanted, present)) await api.addBlocker(issue, blocker);
    for (const blocker of without(present, wanted)) await api.removeBlocker(issue, blocker);
  }

  /** A forge may drop labels in silence when their sender lacks write access. */
  private warnOfDropped(issue: Issue, labels: string[] = []): void {
    const stored = new Set(issue.labels.map((label) => label.toLowerCase()));
    const dropped = labels.filter((label) => !stored.has(label.toLowerCase()));
    if (dropped.length > 0)
      this.warn(
        `${this.reader.forge.name} did not label #${issue.number} with ${listOf(dropped)}: that takes write access.`,
      );
  }
}
