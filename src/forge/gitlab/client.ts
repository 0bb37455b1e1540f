import type { Access, TokenOwner } from '../adapter.js';
import { RequestError, type Answer } from '../api/failure.js';
import { RestConnection, type Query, type RestWrite } from '../api/rest-connection.js';
import { dialect } from './dialect.js';
import { disarm } from './quick-actions.js';
import type { RestProject, RestUser } from './shapes.js';

export const PER_PAGE = 100;
const READS_AT_ONCE = 16;
/** The fields in which GitLab looks for quick actions. */
const TEXT_FIELDS = ['description', 'body'];

export class GitLabClient extends RestConnection {
  private readonly lasting = new Map<string, Promise<unknown>>();
  private readonly waitingReads: (() => void)[] = [];
  private reads = 0;

  constructor(access: Access) {
    super(access, dialect);
  }

  /** GitLab has no batches, so a stack is many reads. They overlap, up to a point. */
  override async get<T>(doing: string, path: string, query?: Query): Promise<Answer<T>> {
    if (++this.reads > READS_AT_ONCE) await new Promise<void>((go) => this.waitingReads.push(go));
    try {
      return await super.get<T>(doing, path, query);
    } finally {
      this.reads--;
      this.waitingReads.shift()?.();
    }
  }

  /** Every write passes here, so no text reaches GitLab with a quick action in it. */
  override write<T>(doing: string, { body, ...request }: RestWrite): Promise<Answer<T>> {
    const fields = Object.entries(body ?? {}).map(([name, value]: [string, unknown]): [string, unknown] => [
      name,
      TEXT_FIELDS.includes(name) && typeof value === 'string' ? disarm(value) : value,
    ]);
    return super.write<T>(doing, { ...request, body: body && Object.fromEntries(fields) });
  }

  /** A write that is made at most once: see `confirmed`. */
  change<T>(
    doing: string,
    request: RestWrite,
    findResult: () => Promise<T | null>,
    mayBeDone?: (refusal: RequestError) => boolean,
  ): Promise<T> {
    return this.confirmed(async () => (await this.write<T>(doing, request)).data, findResult, mayBeDone);
  }

  async read<T>(doing: string, path: string, query?: Query): Promise<T> {
    return (await this.get<T>(doing, path, query)).data;
  }

  /** For what does not change while a command runs. A failure is not kept. */
  readOnce<T>(doing: string, path: string, query?: Query): Promise<T> {
    const key = JSON.stringify([path, query]);
    const answer =
      this.lasting.get(key) ??
      this.read(doing, path, query).catch((error: unknown) => {
        this.lasting.delete(key);
        throw error;
      });
    this.lasting.set(key, answer);
    return answer as Promise<T>;
  }

  /** A page is read only when it is reached. */
  async *items<T>(doing: string, path: string, query?: Query): AsyncIterable<T> {
    for (let page = 1; page > 0;) {
      const { data, headers } = await this.get<T[]>(doing, path, { per_page: PER_PAGE, ...query, page });
      yield* data;
      page = Number(headers['x-next-page']) > page ? page + 1 : 0;
    }
  }

  async list<T>(doing: string, path: string, query?: Query, most = Infinity): Promise<T[]> {
    const found: T[] = [];
    for await (const item of this.items<T>(doing, path, query)) if (found.push(item) >= most) break;
    return found;
  }

  project(pathOrId: string | number): Promise<RestProject> {
    return this.readOnce(`read the project ${pathOrId}`, projectRoute(pathOrId));
  }

  viewer(): Promise<RestUser> {
    return this.readOnce('check the token', '/user');
  }

  async tokenOwner(): Promise<TokenOwner> {
    const [{ username }, token] = await Promise.all([
      this.viewer(),
      // Only access tokens answer this; one from OAuth is refused.
      this.read<{ scopes: string[] }>('check the token', '/personal_access_tokens/self').catch(
        (error: unknown) => {
          if (error instanceof RequestError && !error.unclear) return null;
          throw error;
        },
      ),
    ]);
    return { login: username, scopes: token?.scopes ?? null };
  }
}

/** Reads follow a project that has moved, but writes do not: give those its id. */
export function projectRoute(pathOrId: string | number): string {
  return `/projects/${encodeURIComponent(pathOrId)}`;
}

/** For a route that the tier lacks, or that the token's role may not see. */
export function nullIfUnavailable(error: unknown): null {
  if (error instanceof RequestError && (error.status === 403 || error.status === 404)) return null;
  throw error;
}
