import type { PullRequest, PullRequestQuery, PullRequestStatus } from '../forge.js';
import { MOST_QUESTIONS, type Bind, type RepositoryBatch } from './batch.js';
import { commentFromNode, pullRequestFromNode, statusFromNodes } from './convert.js';
import {
  checksField,
  COMMENTS,
  pullRequestFields,
  reviewsField,
  rulesField,
  statusFields,
  suitesField,
  type CheckNode,
  type CommitNode,
  type PullRequestNode,
  type StatusNode,
  type SuiteNode,
} from './graphql-fields.js';
import { allNodes, pageOf, present, type Page } from './pages.js';

const RECENT_PER_HEAD = 10;
const OPEN_PER_PAGE = 30;

const LARGEST_GRAPHQL_INT = 2 ** 31 - 1;

type FoundNode = PullRequestNode & Partial<StatusNode>;

/** Answers one `PullRequestQuery`. Every step is written for one pull request; the batch merges them. */
export class PullRequestReader {
  private readonly fields: string;

  constructor(
    private readonly batch: RepositoryBatch,
    private readonly query: PullRequestQuery,
  ) {
    this.fields = pullRequestFields(query.comments ?? false);
  }

  async read(): Promise<PullRequest[]> {
    const { numbers = [], heads = [], bases = [] } = this.query;
    const possible = numbers.filter(
      (number) => Number.isInteger(number) && number > 0 && number <= LARGEST_GRAPHQL_INT,
    );
    const named = Promise.all([...new Set(heads)].map((head) => this.byHead(head))).then((lists) =>
      lists.flat(),
    );
    // The names usually find the same PRs as the numbers, so where both do not fit one query the names go first.
    const namesGoFirst = !this.query.status && possible.length + heads.length > MOST_QUESTIONS;
    const known = new Map((namesGoFirst ? await named : []).map((node) => [node.number, node]));
    const found = await Promise.all([
      ...[...new Set(possible)].map(async (number) => known.get(number) ?? this.byNumber(number)),
      named,
      ...[...new Set(bases)].map((base) => this.allOpen('baseRefName', base)),
    ]);
    const unique = new Map<number, FoundNode>();
    for (const node of found.flat()) if (!unique.has(node.number)) unique.set(node.number, node);
    return Promise.all([...unique.values()].map((node) => this.complete(node)));
  }

  /** The newest open ones. */
  async readOpen(limit: number): Promise<PullRequest[]> {
    const nodes: FoundNode[] = [];
    for (let after: string | null = null; nodes.length < limit;) {
      const page: Page<FoundNode> = present(
        await this.batch.ask<Page<FoundNode>>(
          (bind) => `pullRequests(states: [OPEN], first: ${Math.min(limit - nodes.length, 100)},
            after: ${bind('String', after)}, orderBy: { field: CREATED_AT, direction: DESC }) ${pageOf(this.fields)}`,
        ),
      );
      nodes.push(...page.nodes);
      if (!page.pageInfo.hasNextPage) break;
      after = page.pageInfo.endCursor;
    }
    return Promise.all(nodes.map((node) => this.complete(node)));
  }

  private async byNumber(number: number): Promise<FoundNode[]> {
    const { status } = this.query;
    const node = await this.batch.ask<FoundNode>((bind) => {
      const variable = bind('Int!', number);
      return `pullRequest(number: ${variable}) { ${this.fields} ${status ? statusFields(variable) : ''} }`;
    });
    return node ? [node] : [];
  }

  /** Newest first. A common name, such as `patch-1`, can have an open one buried under many closed ones. */
  private async byHead(head: string): Promise<FoundNode[]> {
    const recent = await this.batch.ask<Page<FoundNode>>(
      (bind) => `pullRequests(headRefName: ${bind('String!', head)}, first: ${RECENT_PER_HEAD},
        orderBy: { field: CREATED_AT, direction: DESC }) ${pageOf(this.fields)}`,
    );
    const { nodes, pageInfo } = present(recent);
    return pageInfo.hasNextPage ? [...nodes, ...(await this.allOpen('headRefName', head))] : nodes;
  }

  private async allOpen(filter: 'headRefName' | 'baseRefName', branch: string): Promise<FoundNode[]> {
    const readPage = (after: string | null): Promise<Page<FoundNode> | null> =>
      this.batch.ask(
        (
          bind,
        ) => `pullRequests(${filter}: ${bind('String!', branch)}, states: [OPEN], first: ${OPEN_PER_PAGE},
          after: ${bind('String', after)}) ${pageOf(this.fields)}`,
      );
    return allNodes(present(await readPage(null)), readPage);
  }

  private async complete(found: FoundNode): Promise<PullRequest> {
    // Asking whether a check is required takes the number. The head is read again so that the two agree.
    const node =
      this.query.status && !found.commits ? present((await this.byNumber(found.number))[0]) : found;
    const [comments, status] = await Promise.all([
      allNodes(node.comments, async (after) => {
        const more = await this.more(
          node,
          (bind) => `comments(first: 100, after: ${bind('String', after)}) ${COMMENTS}`,
        );
        return more.comments;
      }),
      this.query.status ? this.readStatus(node as PullRequestNode & StatusNode) : null,
    ]);
    return { ...pullRequestFromNode(node), comments: comments.map(commentFromNode), status };
  }

  private async readStatus(node: PullRequestNode & StatusNode): Promise<PullRequestStatus> {
    const [checks, reviews, rules] = await Promise.all([
      this.readChecks(node),
      allNodes(node.latestOpinionatedReviews, async (after) => {
        const more = await this.more(node, (bind) => reviewsField(bind('String', after)));
        return more.latestOpinionatedReviews;
      }),
      allNodes(node.baseRef?.rules, async (after) => {
        const more = await this.more(node, (bind) => `baseRef { ${rulesField(bind('String', after))} }`);
        return more.baseRef?.rules;
      }),
    ]);
    return statusFromNodes(node, { ...checks, reviews, rules });
  }

  /** Later pages are asked of the commit, so a push in between cannot mix in another commit's checks. */
  private async readChecks(
    node: PullRequestNode & StatusNode,
  ): Promise<{ checks: CheckNode[]; suites: SuiteNode[] }> {
    const readCommit = async (field: (bind: Bind) => string): Promise<CommitNode> =>
      present(
        await this.batch.ask<CommitNode>(
          (bind) =>
            `object(oid: ${bind('GitObjectID!', node.headRefOid)}) { ... on Commit { ${field(bind)} } }`,
        ),
      );
    const checksAfter = (bind: Bind, after: string | null): string =>
      checksField(bind('Int!', node.number), bind('String', after));
    const last = node.commits.nodes[0]?.commit;
    const head =
      last?.oid === node.headRefOid
        ? last
        : await readCommit((bind) => `${checksAfter(bind, null)} ${suitesField()}`);
    const [checks, suites] = await Promise.all([
      allNodes(
        head.statusCheckRollup?.contexts,
        async (after) => (await readCommit((bind) => checksAfter(bind, after))).statusCheckRollup?.contexts,
      ),
      allNodes(
        head.checkSuites,
        async (after) => (await readCommit((bind) => suitesField(bind('String', after)))).checkSuites,
      ),
    ]);
    return { checks, suites: suites.filter((suite) => suite !== null) };
  }

  private async more(
    { number }: PullRequestNode,
    field: (bind: Bind) => string,
  ): Promise<Partial<FoundNode>> {
    return present(
      await this.batch.ask<Partial<FoundNode>>(
        (bind) => `pullRequest(number: ${bind('Int!', number)}) { ${field(bind)} }`,
      ),
    );
  }
}
