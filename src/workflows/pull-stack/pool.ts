import type { Forge, PullRequest, PullRequestQuery } from '../../forge/forge.js';

/** Remembers answers, so that a stack whose branch names are known costs one request. Each PR is one object. */
export class PullRequestPool {
  private readonly known = new Map<number, PullRequest>();
  private readonly asked = new Set<string>();

  constructor(readonly forge: Forge) {}

  /** Oldest first. */
  async load({ numbers = [], heads = [], bases = [] }: PullRequestQuery): Promise<PullRequest[]> {
    const answers = await this.forge.pullRequests({
      numbers: numbers.filter((number) => !this.known.has(number) && this.isNewQuestion(`number ${number}`)),
      heads: heads.filter((head) => this.isNewQuestion(`head ${head}`)),
      bases: bases.filter((base) => this.isNewQuestion(`base ${base}`)),
    });
    for (const found of answers) if (!this.known.has(found.number)) this.known.set(found.number, found);
    const matches = ({ number, head, base, state }: PullRequest): boolean =>
      numbers.includes(number) || heads.includes(head) || (bases.includes(base) && state === 'open');
    return [...this.known.values()].filter(matches).sort((a, b) => a.number - b.number);
  }

  /** The PRs from a branch of this repository, and not from a fork's branch of the same name. */
  async from(branch: string): Promise<PullRequest[]> {
    return (await this.load({ heads: [branch] })).filter(({ fromFork }) => !fromFork);
  }

  /** The PR beneath those that target `branch`: its open one, or else the last that merged. */
  async beneath(branch: string): Promise<PullRequest | undefined> {
    const named = await this.from(branch);
    return named.find(({ state }) => state === 'open') ?? named.findLast(({ state }) => state === 'merged');
  }

  private isNewQuestion(question: string): boolean {
    const isNew = !this.asked.has(question);
    this.asked.add(question);
    return isNew;
  }
}
