import type { Host } from './host.js';

const MOST_REDIRECTS = 3;

/**
 * A `fetch` for requests that carry a token. It follows redirects within the origin only, keeping the
 * method, and reads the whole body before it returns, so that an answer cut short is no answer.
 */
export function guardedFetch(
  timeoutMs: number,
  { signal: interrupt }: Pick<Host, 'env' | 'signal'>,
): (address: string, init: RequestInit) => Promise<Response> {
  return async (address, init) => {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer = setTimeout(
      () => controller.abort(new Error(`timed out after ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    interrupt?.addEventListener('abort', abort);
    try {
      interrupt?.throwIfAborted();
      return await follow(new URL(address), { ...init, redirect: 'manual', signal: controller.signal });
    } finally {
      clearTimeout(timer);
      interrupt?.removeEventListener('abort', abort);
    }
  };
}

async function follow(url: URL, init: RequestInit, hops = 0): Promise<Response> {
  const response = await fetch(url, init);
  const { status, headers } = response;
  const body = await response.arrayBuffer();
  if (status < 300 || status >= 400)
    return new Response(body.byteLength > 0 ? body : null, { status, headers });

  const next = new URL(headers.get('location') ?? '', url);
  if (next.origin === url.origin && hops < MOST_REDIRECTS) return follow(next, init, hops + 1);
  const message =
    next.origin === url.origin
      ? 'too many redirects'
      : `redirected to ${next.origin}, where the token is not sent`;
  return Response.json({ message }, { status: status === 304 ? 300 : status });
}
