// Connections that Node's own `fetch` cannot make: through a proxy, or trusting more authorities.
import tls from 'node:tls';
import { Agent, buildConnector, fetch, Pool, ProxyAgent, type Dispatcher } from 'undici';
import type { Env, Host } from '../host.js';
import { certificateFailure, privateAuthorities } from './certificates.js';
import { NoAnswer, wordsOf } from './no-answer.js';
import type { Proxy } from './proxy.js';

const LONGEST_CONNECT_MS = 10_000;

/** Kept, so that a command's requests share their connections. */
const agentsByCommand = new WeakMap<object, Map<string, Dispatcher>>();

export function fetchThrough(
  proxy: Proxy | null,
  { env, signal }: Pick<Host, 'env' | 'signal'>,
  timeoutMs: number,
): typeof globalThis.fetch {
  const authorities = privateAuthorities(env);
  // Less than the request has, so that a silent proxy is told from a silent server.
  const timeout = Math.floor(Math.min(LONGEST_CONNECT_MS, timeoutMs * 0.8));
  const key = JSON.stringify([proxy, authorities, timeout]);
  const agents = agentsByCommand.get(signal ?? env) ?? new Map<string, Dispatcher>();
  if (!agents.has(key)) {
    const agent = openAgent(proxy, env, { ...trusting(authorities), timeout });
    // A tunnel that is being opened would keep the process alive.
    signal?.addEventListener('abort', () => void agent.destroy(), { once: true });
    agentsByCommand.set(signal ?? env, agents.set(key, agent));
  }
  const dispatcher = agents.get(key);
  // The library's types are those of a later `fetch` than Node 20's.
  return ((url: URL, init: object) => fetch(url, { ...init, dispatcher })) as never;
}

/** Naming authorities replaces Node's, so those are named too. */
function trusting(authorities: string[]): { secureContext: tls.SecureContext } {
  const usual = (tls as { getCACertificates?(): string[] }).getCACertificates?.() ?? tls.rootCertificates;
  const ca = authorities.length > 0 ? [...usual, ...authorities] : undefined;
  return { secureContext: tls.createSecureContext({ ca }) };
}

function openAgent(proxy: Proxy | null, env: Env, connect: { timeout: number }): Dispatcher {
  if (!proxy) return new Agent({ connect });
  return new ProxyAgent({
    uri: proxy.origin,
    token: proxy.authorization,
    requestTls: connect,
    clientFactory(origin) {
      const dial = buildConnector(connect);
      // The library would give TLS a proxy's IP address as its name, which newer Nodes refuse.
      const pool = new Pool(origin, { connect: (to, done) => dial({ ...to, servername: undefined }, done) });
      const open = pool.connect.bind(pool) as Tunneller;
      return Object.assign(pool, { connect: explaining(open, proxy, env, connect.timeout) });
    },
  });
}

type Tunneller = (options: { path: string; signal?: AbortSignal }) => Promise<Dispatcher.ConnectData>;

/** Until the tunnel is open, a failure is the proxy's, and nothing has been sent to the server. */
function explaining(open: Tunneller, proxy: Proxy, env: Env, timeoutMs: number): Tunneller {
  const { origin, variable } = proxy;
  const name = `the proxy at ${origin}`;
  return async (options) => {
    const bypass = `to go direct, add ${options.path.replace(/:\d+$/, '')} to NO_PROXY`;
    const silence = new AbortController();
    const timer = setTimeout(
      () => silence.abort(new Error(`timed out after ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    const tunnel = await open({ ...options, signal: silence.signal })
      .catch((error: unknown) => {
        const hints = [`check ${variable}, and that the proxy is running`, bypass];
        throw (
          certificateFailure(error, name, env) ??
          new NoAnswer('delayed', `${name} cannot be reached: ${wordsOf(error)}`, hints)
        );
      })
      .finally(() => clearTimeout(timer));
    const status = tunnel.statusCode;
    if (status === 200) return tunnel;

    tunnel.socket.on('error', () => undefined).destroy();
    if (status === 407) {
      const problem = proxy.authorization ? 'refused the' : 'wants a';
      throw new NoAnswer('barred', `${name} ${problem} user name and password, with HTTP 407`, [
        `give them in ${variable} as http://user:password@host:port, percent-encoded; only Basic authentication is supported`,
      ]);
    }
    throw status >= 500 || status === 429
      ? new NoAnswer('delayed', `${name} could not connect to it, with HTTP ${status}`, [
          "check the server's address, then run this again",
          bypass,
        ])
      : new NoAnswer('barred', `${name} refused to connect to it, with HTTP ${status}`, [
          `ask the proxy's administrator to allow ${options.path}`,
          bypass,
        ]);
  };
}
