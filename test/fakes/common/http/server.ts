import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Intercepts, type InterceptAction } from './intercepts.js';
import type { Reply, Request } from './messages.js';
import type { Target } from './remote-control.js';

/** What one forge adds to the server. */
export interface Service extends Pick<Target, 'name' | 'settings' | 'controls'> {
  /** Completes the request's entry in the log, before the intercepts see it. */
  prepare(request: Request): unknown;
  carryOut(request: Request): Promise<Reply>;
  /** The answer of an intercept that plays a rate limit. */
  limitReply(request: Request, action: InterceptAction): Reply;
  noticePushes(): Promise<unknown>;
  reportFailure(error: unknown): void;
}

export class Server {
  readonly requests: Request[] = [];
  readonly intercepts = new Intercepts();
  private readonly http = createServer((incoming, response) => void this.serve(incoming, response));

  constructor(private readonly service: Service) {
    // Synchronous work in a test can outlast an idle timeout, which would then cut the next request.
    this.http.keepAliveTimeout = 0;
  }

  async listen(port: number): Promise<string> {
    await once(this.http.listen(port, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.http.address() as AddressInfo).port}`;
  }

  async close() {
    const closed = new Promise((resolve) => this.http.close(resolve));
    this.http.closeAllConnections();
    await closed;
  }

  private async serve(incoming: IncomingMessage, response: ServerResponse) {
    const body = await text(incoming).catch(() => null);
    if (body === null) return;
    const request = parseRequest(incoming, body);
    const reply = await this.answer(request).catch((error): Reply => {
      this.service.reportFailure(error);
      return { status: 500, body: { message: `The local ${this.service.name} failed: ${error}` } };
    });
    if (!reply) return void response.destroy();
    request.status = reply.status;
    const isText = typeof reply.body === 'string';
    const type = `${isText ? 'text/html' : 'application/json'}; charset=utf-8`;
    response.writeHead(reply.status, { 'content-type': type, ...reply.headers });
    response.end(isText ? reply.body : JSON.stringify(reply.body));
  }

  /** Null drops the connection. */
  private async answer(request: Request): Promise<Reply | null> {
    if (request.path.includes('/_fake/')) return this.obey(request);
    this.requests.push(request);
    await this.service.prepare(request);
    const action = this.intercepts.claim(request);
    if (!action) return this.service.carryOut(request);

    const early = action.when === 'after' ? await this.service.carryOut(request) : undefined;
    await action.run?.(request);
    if (action.drop) return null;
    if (action.limit) return this.service.limitReply(request, action);
    const { status, headers, body } = action;
    if (status) return { status, headers, body: body ?? { message: STATUS_CODES[status] } };
    const reply = early ?? (await this.service.carryOut(request));
    return { ...reply, headers: { ...reply.headers, ...headers } };
  }

  /** Like a control, this is neither logged nor counted. */
  private async obey(request: Request): Promise<Reply> {
    // Loaded on first use: it takes a while to prepare its schema.
    const { answer } = await import('./remote-control.js');
    const { service, intercepts, requests } = this;
    await service.noticePushes();
    return answer({ ...service, intercepts, requests }, request);
  }
}

function parseRequest({ method = 'GET', url = '/', headers }: IncomingMessage, body: string): Request {
  const [path, search = ''] = url.split(/\?(.*)/);
  return {
    method,
    path,
    query: Object.fromEntries(new URLSearchParams(search)),
    search,
    headers,
    token: headers.authorization?.match(/^\w+ +(\S+)/)?.[1] ?? null,
    body: parseBody(body),
    writes: method !== 'GET' && method !== 'HEAD',
    status: null,
  };
}

function parseBody(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return body || undefined;
  }
}
