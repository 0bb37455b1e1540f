import { resolve } from 'node:path';
import { Commits } from '../../common/git/commits.js';
import { Diffs } from '../../common/git/diffs.js';
import { Merges } from '../../common/git/merges.js';
import { Refs } from '../../common/git/refs.js';
import { Git } from '../../common/git/run.js';
import type { Lab } from './lab.js';
import type { ApprovalRule, Car, Issue, IssueLink, MergeRequest, Pipeline, Protection } from './model.js';
import { ROLES } from './settings.js';

export class Project {
  readonly id: number;
  readonly createdAt: string;
  readonly git: Git;
  readonly refs: Refs;
  readonly commits: Commits;
  readonly merges: Merges;
  readonly diffs: Diffs;
  /** Newest first. The older ones redirect. */
  readonly paths: string[];

  readonly mergeRequests: MergeRequest[] = [];
  readonly issues: Issue[] = [];
  readonly links: IssueLink[] = [];
  readonly labels = new Set<string>();
  readonly pipelines: Pipeline[] = [];
  /** The cars of all merge trains, front first. Merged ones stay. */
  readonly cars: Car[] = [];
  readonly approvalRules: ApprovalRule[] = [];
  readonly protections = new Map<string, Protection>();
  lastIssue = 0;

  constructor(
    readonly lab: Lab,
    path: string,
    gitDir: string,
    readonly parent: Project | null,
  ) {
    this.paths = [path];
    this.id = lab.nextId();
    this.createdAt = lab.now();
    this.git = new Git(resolve(gitDir));
    this.refs = new Refs(this.git, ['refs/merge-requests', 'refs/keep-around', 'refs/pipelines']);
    this.commits = new Commits(this.git, { name: 'GitLab', email: 'noreply@example.com' });
    this.merges = new Merges(this.git, this.commits);
    this.diffs = new Diffs(this.git);
    this.protect(this.refs.defaultBranch());
  }

  get path() {
    return this.paths[0];
  }

  get webUrl() {
    return `${this.lab.origin}/${this.path}`;
  }

  protect(name: string, { push = ROLES.maintainer, merge = ROLES.maintainer, forcePush = false } = {}) {
    const protection = { id: this.lab.nextId(), name, push, merge, forcePush };
    this.protections.set(name, protection);
    return protection;
  }

  protectionsOf(branch: string): Protection[] {
    const escape = (text: string) => text.replace(/\W/g, '\\$&');
    return [...this.protections.values()].filter(({ name }) =>
      new RegExp(`^${name.split('*').map(escape).join('.*')}$`).test(branch),
    );
  }

  /** Of several protections, the most generous counts. Level 0 stands for nobody. */
  allows(action: 'push' | 'merge', branch: string, level = this.lab.level): boolean {
    const levels = this.protectionsOf(branch).map((protection) => protection[action]);
    return (
      level >= ROLES.developer && (levels.length === 0 || levels.some((each) => each > 0 && level >= each))
    );
  }

  /** A branch or a full commit id. */
  resolve(name: string): string | undefined {
    return this.refs.branch(name) ?? this.commits.find(name)?.sha;
  }

  /** Copies a fork's commit into this repository. */
  fetch(from: Project, sha: string) {
    if (from === this || this.commits.find(sha)) return;
    this.git.run(['fetch', '--quiet', '--no-write-fetch-head', '--no-auto-gc', from.git.gitDir, sha]);
  }
}
