import { RequestError } from '../api/failure.js';
import type { GraphqlProblem } from './answers.js';
import type { GitHubClient } from './client.js';
import { REPOSITORY_FIELDS, type RepositoryNode } from './graphql-fields.js';

/** What one request may hold. GitHub gives up on a query after ten seconds. */
export const MOST_QUESTIONS = 25;
const MOST_AT_ONCE = 4;

/** Passes a value as a variable and returns its name, so that no value is ever part of a query's text. */
export type Bind = (type: string, value: unknown) => string;

interface Question {
  field: (bind: Bind) => string;
  resolve(answer: unknown): void;
  reject(error: unknown): void;
}

/** Gathers the questions about one repository that are asked in the same tick into as few queries as fit. */
export class RepositoryBatch {
  private readonly waiting: Question[] = [];
  private sending = false;
  private capacity = MOST_QUESTIONS;
  private known: RepositoryNode | undefined;

  constructor(
    private readonly client: GitHubClient,
    private readonly repo: string,
  ) {}

  /** Comes with the first query, whatever that was for. */
  async repository(): Promise<RepositoryNode> {
    if (!this.known) await this.ask(() => '__typename');
    return this.known as RepositoryNode;
  }

  /** `owner/name`, brought up to date by the first query if the repository was renamed. */
  get name(): string {
    return this.known?.nameWithOwner ?? this.repo;
  }

  /** The value of one field of the repository; null for a pull request or a commit that does not exist. */
  ask<T>(field: Question['field']): Promise<T | null> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ field, resolve: resolve as Question['resolve'], reject });
      if (!this.sending) void this.sendAll();
    });
  }

  private async sendAll(): Promise<void> {
    this.sending = true;
    while (this.waiting.length > 0) {
      await new Promise(setImmediate);
      const requests = Array.from({ length: MOST_AT_ONCE }, () =>
        this.waiting.splice(0, this.capacity),
      ).filter((questions) => questions.length > 0);
      const ends = await Promise.allSettled(requests.map((questions) => this.answer(questions)));
      const failure = ends.find((end) => end.status === 'rejected');
      if (failure)
        for (const { reject } of [...requests.flat(), ...this.waiting.splice(0)]) reject(failure.reason);
    }
    // One bad moment should not keep a long wait at many small requests.
    this.capacity = Math.min(this.capacity + 1, MOST_QUESTIONS);
    this.sending = false;
  }

  /** Questions that were too much together wait again, to go in halves. */
  private async answer(questions: Question[]): Promise<void> {
    const answers = await this.client.retrying(() =>
      this.send(questions).catch((error: unknown) => {
        if (questions.length > 1 && isOverload(error)) return null;
        throw error;
      }),
    );
    if (answers) return questions.forEach(({ resolve }, index) => resolve(answers[`q${index}`]));
    this.capacity = Math.min(this.capacity, Math.ceil(questions.length / 2));
    this.waiting.unshift(...questions);
  }

  private async send(questions: Question[]): Promise<Record<string, unknown>> {
    const declarations: string[] = [];
    const variables: Record<string, unknown> = {};
    const bind: Bind = (type, value) => {
      const name = `v${declarations.length}`;
      declarations.push(`$${name}: ${type}`);
      variables[name] = value;
      return `$${name}`;
    };
    const [owner, name] = this.name.split('/');
    const selection = `repository(owner: ${bind('String!', owner)}, name: ${bind('String!', name)}) {
      ${this.known ? '' : REPOSITORY_FIELDS}
      ${questions.map(({ field }, index) => `q${index}: ${field(bind)}`).join('\n')}
    }`;
    const { repository } = await this.client.query<{ repository: RepositoryNode & Record<string, unknown> }>(
      `read ${this.name}`,
      `query(${declarations.join(', ')}) { ${selection} }`,
      variables,
      (problem) => isMissingAnswer(problem) || isHiddenExtra(problem),
    );
    this.known ??= repository;
    return repository;
  }
}

/** A whole question found nothing, as opposed to the repository, or some part of an answer. */
function isMissingAnswer({ type, path }: GraphqlProblem): boolean {
  return type === 'NOT_FOUND' && path?.length === 2;
}

/**
 * A token may lack the permission to read Actions or a branch's protection, and single sign-on can hide a fork.
 * One that may not read suites is refused by the check runs themselves, where there are any.
 */
function isHiddenExtra({ type, path = [] }: GraphqlProblem): boolean {
  const isExtra = ['workflowRun', 'branchProtectionRule', 'headRepository'].includes(String(path.at(-1)));
  return type === 'FORBIDDEN' && (isExtra || path.includes('checkSuites'));
}

function isOverload(error: unknown): boolean {
  return (
    error instanceof RequestError &&
    (error.status === 502 || error.status === 504 || error.says(/resource limits|exceeds the maximum limit/i))
  );
}
