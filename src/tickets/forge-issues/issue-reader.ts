import { StitchError } from '../../core/errors.js';
import type { Absence, Issue, Issues } from '../../core/issues.js';
import type { StateNames } from '../states.js';
import type { IssueForge, Ticket } from '../tracker.js';
import { formatId, sameRepo, splitId } from './ids.js';
import { isStateLabel, stateOf } from './issue-state.js';

const ABSENCES: Record<Absence, (forge: string) => string> = {
  missing: (forge) => `does not exist on ${forge}, or the token may not see it`,
  deleted: (forge) => `was deleted on ${forge}`,
  pull_request: () => 'is a pull request, not an issue',
};

/** Turns ids into issues, and issues into tickets. */
export class IssueReader {
  private nameToday: string | undefined;

  constructor(
    readonly api: Issues,
    readonly forge: IssueForge,
    readonly home: string,
    private readonly names: StateNames,
  ) {}

  async lookUp(id: string): Promise<Issue | Absence> {
    const parts = splitId(id, this.forge);
    if (!parts) return 'missing';
    const found = await this.api.get({ repo: parts.repo ?? this.home, number: parts.number });
    // A token that cannot see the repository gets the same answer. That can be mended, so it must fail.
    if (found === 'missing' && parts.repo === null) await this.homeToday();
    return found;
  }

  async require(id: string): Promise<Issue> {
    const found = await this.lookUp(id);
    if (typeof found !== 'string') return found;
    throw new StitchError('invalid', `${id} ${ABSENCES[found](this.forge.name)}.`, {
      hints: ['list the open issues with `st ticket ls`'],
      details: { ticket: id, reason: found },
    });
  }

  async blockersOf(issue: Issue): Promise<Issue[]> {
    return issue.blockerCount ? this.api.blockers(issue) : [];
  }

  async ticket(issue: Issue, blockers?: Issue[]): Promise<Ticket> {
    const dependsOn: string[] = [];
    for (const blocker of blockers ?? (await this.blockersOf(issue)))
      dependsOn.push(await this.idOf(blocker));
    return {
      id: await this.idOf(issue),
      title: issue.title,
      ...stateOf(issue, this.names),
      url: issue.url,
      kind: 'work',
      priority: null,
      labels: issue.labels.filter((label) => !isStateLabel(label, this.names)),
      assignee: issue.assignee,
      dependsOn,
      groups: [],
      claim: null,
      createdAt: issue.createdAt,
    };
  }

  /** An issue under another name may still be ours, if the repository was renamed. */
  async idOf(issue: Issue): Promise<string> {
    return formatId(issue, sameRepo(issue.repo, this.home) ? this.home : await this.homeToday());
  }

  private async homeToday(): Promise<string> {
    return (this.nameToday ??= await this.api.currentName(this.home));
  }
}
