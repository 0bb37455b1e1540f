import type { Access } from '../adapter.js';
import type { Answer } from '../api/failure.js';
import { RestConnection, type Query, type RestWrite } from '../api/rest-connection.js';
import { dialect } from './dialect.js';
import type { User } from './shapes.js';

/** The most that a server gives, unless its admin has chosen otherwise. */
export const PAGE_SIZE = 50;
/** Many servers are small machines. */
const READS_AT_ONCE = 8;

export class GiteaClient extends RestConnection {
  private login: Promise<string> | undefined;
  private reading = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(access: Access) {
    super(access, dialect);
  }

  repo(path: string): RepoApi {
    return new RepoApi(this, path);
  }

  viewer(): Promise<string> {
    return (this.login ??= this.get<User>('check the token', '/user').then(
      ({ data }) => data.login,
      (error: unknown) => {
        this.login = undefined;
        throw error;
      },
    ));
  }

  /** Nothing can be asked for in a batch, so callers start all their reads together, and they take turns here. */
  override async get<T>(doing: string, path: string, query?: Query): Promise<Answer<T>> {
    if (this.reading < READS_AT_ONCE) this.reading++;
    else await new Promise<void>((resume) => this.waiting.push(resume));
    try {
      return await super.get<T>(doing, path, query);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.reading--;
    }
  }
}

/** The routes beneath one repository. Gitea redirects those of a former name. */
export class RepoApi {
  private readonly root: string;

  constructor(
    readonly client: GiteaClient,
    readonly path: string,
  ) {
    this.root = `/repos/${encodePath(path)}`;
  }

  async read<T>(doing: string, route: string, query?: Query): Promise<T> {
    return (await this.client.get<T>(doing, `${this.root}${route}`, query)).data;
  }

  /** `total` is 0 where the route does not count. */
  async page<T>(
    doing: string,
    route: string,
    page: number,
    query?: Query,
  ): Promise<{ items: T[]; total: number }> {
    const { data, headers } = await this.client.get<T[] | { statuses: T[] | null } | null>(
      doing,
      `${this.root}${route}`,
      { ...query, page, limit: PAGE_SIZE },
    );
    const items = (Array.isArray(data) ? data : data?.statuses) ?? [];
    return { items, total: Number(headers['x-total-count']) || 0 };
  }

  /** Every page, or enough of them for `most` items. Those that the count foretells are read together. */
  async all<T>(doing: string, route: string, query?: Query, most = Infinity): Promise<T[]> {
    const read = async (page: number): Promise<T[]> => (await this.page<T>(doing, route, page, query)).items;
    const { items, total } = await this.page<T>(doing, route, 1, query);
    const foretold = items.length > 0 ? Math.ceil(Math.min(total, most) / items.length) : 1;
    const rest = Array.from({ length: foretold - 1 }, (_, index) => read(index + 2));
    const pages = [items, ...(await Promise.all(rest))];
    // Some routes do not count, or count only the page itself.
    while (pages.at(-1)?.length === PAGE_SIZE && pages.length * PAGE_SIZE < most)
      pages.push(await read(pages.length + 1));
    return pages.flat();
  }

  /** One attempt. */
  async send<T>(doing: string, write: RestWrite): Promise<T> {
    return (await this.client.write<T>(doing, { ...write, path: `${this.root}${write.path}` })).data;
  }

  /** For a write that comes to the same when it is made twice, and so may follow an unclear answer. */
  set<T>(doing: string, write: RestWrite): Promise<T> {
    return this.client.retrying(() => this.send<T>(doing, write));
  }
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}
