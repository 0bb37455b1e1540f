import { setMaxListeners } from 'node:events';
import type { Host, Reporter } from './host.js';
import { certificateFailure, FOREIGN_CA_VARIABLES } from './network/certificates.js';
import { NoAnswer, rootCause } from './network/no-answer.js';
import { proxyFor } from './network/proxy.js';

const MOST_REDIRECTS = 3;

type Caller = Pick<Host, 'env' | 'signal'> & Partial<Pick<Host, 'reporter'>>;

/** The reporters that have been told of a proxy that cannot be used. */
const warned = new WeakSet<Reporter>();

/**
 * A `fetch` for requests that carry a token. It follows redirects within the origin only, keeping the
 * method, and reads the whole body before it returns, so that an answer cut short is no answer.
 * It fails only with `NoAnswer`.
 */
export function guardedFetch(
  timeoutMs: number,
  host: Caller,
): (address: string, init: RequestInit) => Promise<Response> {
  const { env, signal: interrupt } = host;
  return async (address, init) => {
    const url = new URL(address);
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer = setTimeout(
      () => controller.abort(new Error(`timed out after ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    // Node warns of a leak at eleven listeners, and more requests than that may overlap.
    if (interrupt) setMaxListeners(0, interrupt);
    interrupt?.addEventListener('abort', abort);
    try {
      interrupt?.throwIfAborted();
      const send = await fetchFor(url, host, timeoutMs);
      return await follow(send, url, { ...init, redirect: 'manual', signal: controller.signal });
    } catch (error) {
      throw certificateFailure(rootCause(error), url.hostname, env) ?? NoAnswer.from(error);
    } finally {
      clearTimeout(timer);
      interrupt?.removeEventListener('abort', abort);
    }
  };
}

/** Node's own, unless it would go the wrong way or trust the wrong certificates. */
async function fetchFor(url: URL, host: Caller, timeoutMs: number): Promise<typeof fetch> {
  const { env, reporter } = host;
  const proxy = proxyFor(url, env, (message) => {
    if (!reporter || warned.has(reporter)) return;
    warned.add(reporter);
    reporter.warn(message);
  });
  const picksOwnProxy = env.NODE_USE_ENV_PROXY || env.NODE_OPTIONS?.includes('--use-env-proxy');
  const trustsOthers = url.protocol === 'https:' && FOREIGN_CA_VARIABLES.some((variable) => env[variable]);
  if (!proxy && !picksOwnProxy && !trustsOthers) return fetch;
  return (await import('./network/agent.js')).fetchThrough(proxy, host, timeoutMs);
}

async function follow(send: typeof fetch, url: URL, init: RequestInit, hops = 0): Promise<Response> {
  const response = await send(url, init);
  const { status, headers } = response;
  const body = await response.arrayBuffer();
  if (status < 300 || status >= 400)
    return new Response(body.byteLength > 0 ? body : null, { status, headers: [...headers] });

  const next = new URL(headers.get('location') ?? '', url);
  if (next.origin === url.origin && hops < MOST_REDIRECTS) return follow(send, next, init, hops + 1);
  const message =
    next.origin === url.origin
      ? 'too many redirects'
      : `redirected to ${next.origin}, where the token is not sent`;
  return Response.json({ message }, { status: status === 304 ? 300 : status });
}
