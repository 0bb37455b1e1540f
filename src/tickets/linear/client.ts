import { randomUUID } from 'node:crypto';
import { StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { failedFor, isUnclear, Refusal, TrackerHttp } from '../http.js';
import { failureOf, TOKEN_HINTS } from './failures.js';
import type { Page } from './nodes.js';
import { OPERATIONS, type Operation } from './operations.js';

type Variables = Record<string, unknown>;

/** Runs the operations of the table against one Linear. */
export class LinearClient {
  constructor(
    private readonly host: Host,
    private readonly apiUrl: string,
  ) {}

  async run<Data>(operation: Operation, variables: Variables): Promise<Data> {
    const { authorization, secret } = this.credentials();
    const http = new TrackerHttp(this.host, { name: 'Linear', authorization });
    const answer = await http.send('POST', this.apiUrl, { query: OPERATIONS[operation], variables });
    const failure = failureOf(answer, secret);
    if (failure) throw failure;
    return (answer.data as { data: Data }).data;
  }

  /** The nodes of an operation that selects `page`, at the top or in `issue`. Fetches only as far as is read. */
  async *nodes<Node>(operation: Operation, variables: Variables, start?: Page<Node>): AsyncGenerator<Node> {
    type Paged = { page: Page<Node> };
    const fetchPage = async (after: string | null): Promise<Page<Node>> => {
      const data = await this.run<Paged | { issue: Paged }>(operation, { ...variables, after });
      return 'issue' in data ? data.issue.page : data.page;
    };
    const seen = new Set<string>();
    for (let page = start ?? (await fetchPage(null)); ;) {
      yield* page.nodes;
      const { hasNextPage, endCursor } = page.pageInfo;
      if (!hasNextPage) return;
      if (!endCursor || seen.has(endCursor))
        throw new StitchError('tracker', 'Linear sent pages that never end.', {
          hints: ['run the command again later'],
        });
      seen.add(endCursor);
      page = await fetchPage(endCursor);
    }
  }

  async all<Node>(operation: Operation, variables: Variables, start?: Page<Node>): Promise<Node[]> {
    const nodes: Node[] = [];
    for await (const node of this.nodes(operation, variables, start)) nodes.push(node);
    return nodes;
  }

  async write(operation: Operation, variables: Variables): Promise<void> {
    const { result } = await this.run<{ result: { success: boolean } }>(operation, variables);
    if (!result.success)
      throw new StitchError('tracker', 'Linear did not make the change, and gave no reason.', {
        hints: ['run the command again later'],
      });
  }

  /** Returns the new id. Linear refuses an id that it holds, so a second try after a lost answer is safe. */
  async create(operation: Operation, fields: Variables): Promise<string> {
    const input = { ...fields, id: randomUUID() };
    try {
      await this.write(operation, { input });
    } catch (error) {
      if (!isUnclear(error)) throw error;
      await this.write(operation, { input }).catch((second: unknown) => {
        if (failedFor(second, 'exists')) return;
        if (second instanceof StitchError)
          second.outcome = 'The change may have been made: look in Linear before you repeat it.';
        throw second;
      });
    }
    return input.id;
  }

  private credentials(): { authorization: string; secret: string } {
    const token = this.host.env.ST_LINEAR_TOKEN?.trim() ?? '';
    const secret = token.replace(/^Bearer\s+/i, '');
    if (!/^[\x21-\x7e]+$/.test(secret)) {
      const problem = token ? 'holds characters that no token has' : 'is not set';
      throw new Refusal('token', 'tracker', `Linear needs a token, and ST_LINEAR_TOKEN ${problem}.`, {
        hints: TOKEN_HINTS,
        details: { reason: 'token' },
      });
    }
    // An API key goes bare; only an OAuth token takes the scheme.
    const isOAuth = secret.startsWith('lin_oauth_') || (secret !== token && !secret.startsWith('lin_api_'));
    return { authorization: isOAuth ? `Bearer ${secret}` : secret, secret };
  }
}
