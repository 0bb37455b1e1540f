import { once } from 'node:events';
import { createServer, request as send, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Request {
  method: string;
  /** With the query string. */
  path: string;
  body: string;
  writes: boolean;
}

export interface Interception {
  /** Before the server sees the request (the default), or after it has acted on it. */
  when?: 'before' | 'after';
  /** How many matching requests to let pass first. */
  skip?: number;
  /** How many to act on: 1 by default. */
  times?: number;
  /** Awaited. With no `status` or `drop`, the request then goes on as usual. */
  run?(request: Request): unknown;
  status?: number;
  headers?: Record<string, string>;
  /** Closes the connection without an answer. */
  drop?: boolean;
}

type Matcher = (request: Request) => boolean;

export const anyRequest: Matcher = () => true;
export const isWrite: Matcher = ({ writes }) => writes;
export const isMerge: Matcher = ({ writes, path }) => writes && path.endsWith('/merge');
export const opensPull: Matcher = ({ writes, path }) => writes && /\/(pulls|merge_requests)$/.test(path);

/** Stands between Stitch and a forge's API on loopback, to watch requests and to fail them. */
export class Relay {
  /** Every request so far, oldest first. */
  readonly requests: Request[] = [];
  private readonly rules = new Set<Interception & { matches: Matcher; seen: number }>();
  private readonly server = createServer((incoming, response) => {
    this.serve(incoming, response).catch((error) => {
      this.errors.push(error);
      response.destroy();
    });
  });
  private readonly errors: unknown[] = [];

  private constructor(private readonly target: URL) {}

  static async to(apiUrl: string) {
    const relay = new Relay(new URL(apiUrl));
    await once(relay.server.listen(0, '127.0.0.1'), 'listening');
    return relay;
  }

  get apiUrl() {
    return this.origin + this.target.pathname.replace(/\/$/, '');
  }

  /** Returns a function that ends it. */
  intercept(matches: Matcher, interception: Interception) {
    const rule = { ...interception, matches, seen: 0 };
    this.rules.add(rule);
    return () => void this.rules.delete(rule);
  }

  /** The writes that were sent while `work` ran, each as "METHOD /path". */
  async writesDuring(work: () => Promise<unknown>) {
    const before = this.requests.length;
    await work();
    return this.requests
      .slice(before)
      .filter(isWrite)
      .map(({ method, path }) => `${method} ${path}`);
  }

  /** Throws if an interception did. */
  close() {
    this.server.close();
    this.server.closeAllConnections();
    if (this.errors.length > 0) throw this.errors[0];
  }

  private get origin() {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  private async serve(incoming: IncomingMessage, response: ServerResponse) {
    const { method, url: path } = incoming;
    const body = await text(incoming);
    const writes = path.endsWith('/graphql') ? /^\s*mutation/.test(JSON.parse(body).query) : method !== 'GET';
    const request = { method, path, body, writes };
    this.requests.push(request);
    const rules = [...this.rules].filter((rule) => {
      const { skip = 0, times = 1 } = rule;
      return rule.matches(request) && ++rule.seen > skip && rule.seen <= skip + times;
    });
    const isAnswered = async (moment: Interception['when']) => {
      for (const { when = 'before', run, status, headers, drop } of rules) {
        if (when !== moment) continue;
        await run?.(request);
        if (drop) return response.destroy();
        if (status) return response.writeHead(status, headers).end();
      }
    };

    if (await isAnswered('before')) return;
    const answer = await this.forward(incoming, body);
    if (await isAnswered('after')) return;
    response.writeHead(answer.status, answer.headers).end(answer.body);
  }

  /** As behind any proxy, the addresses in the answer are the relay's own. */
  private async forward({ method, url: path, headers }: IncomingMessage, body: string) {
    const outgoing = send(this.target.origin, {
      method,
      path,
      headers: { ...headers, host: this.target.host, 'accept-encoding': 'identity' },
      agent: false,
    });
    const [answer] = (await once(outgoing.end(body), 'response')) as [IncomingMessage];
    const readdress = (words: string) => words.replaceAll(this.target.origin, this.origin);
    delete answer.headers['content-length'];
    return {
      status: answer.statusCode,
      headers: JSON.parse(readdress(JSON.stringify(answer.headers))),
      body: readdress(await text(answer)),
    };
  }
}
