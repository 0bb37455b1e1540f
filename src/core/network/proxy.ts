// Which proxy a request goes through, by the variables that curl and git read.
import { BlockList, isIP } from 'node:net';
import { unescape } from 'node:querystring';
import type { Env } from '../host.js';
import { isLoopback } from './loopback.js';
import { NoAnswer } from './no-answer.js';

export interface Proxy {
  /** Without the credentials, and so fit to show. */
  origin: string;
  /** The variable that names it. */
  variable: string;
  /** The value of `Proxy-Authorization`. */
  authorization: string | undefined;
}

/** Null to go direct. Loopback always does: a token may travel there in clear, and a proxy's is another machine. */
export function proxyFor(url: URL, env: Env, warn?: (message: string) => void): Proxy | null {
  const scheme = url.protocol.slice(0, -1);
  const variable = [`${scheme}_proxy`, 'all_proxy']
    .flatMap((name) => [name, name.toUpperCase()])
    .find((name) => env[name]?.trim());
  if (!variable || isLoopback(url) || isExempt(url, env.no_proxy || env.NO_PROXY || '')) return null;

  const value = env[variable]?.trim() ?? '';
  const address = /^[a-z][a-z\d+.-]*:\/\//i.test(value) ? value : `http://${value}`;
  if (!/^https?:/i.test(address)) {
    // In ALL_PROXY, that is often a SOCKS proxy which is meant for other programs.
    if (variable.toLowerCase() !== 'all_proxy')
      warn?.(`${variable} names a proxy that is not HTTP or HTTPS, so ${url.hostname} is reached directly.`);
    return null;
  }
  const proxy = URL.canParse(address) ? new URL(address) : null;
  // A bare / ? or # in a password would make the start of the credentials pass for the host.
  if (!proxy || `${proxy.pathname}${proxy.search}${proxy.hash}`.includes('@')) {
    throw new NoAnswer('barred', `${variable} is not the address of a proxy`, [
      `write ${variable} as http://host:port or http://user:password@host:port, with the password percent-encoded`,
    ]);
  }
  const { origin, username, password } = proxy;
  const credentials = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
  return { origin, variable, authorization: username || password ? `Basic ${credentials}` : undefined };
}

function isExempt(url: URL, list: string): boolean {
  const host = bare(url.hostname);
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const [, name = entry, onlyPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
      if (onlyPort !== port) return false;
      if (name === '*') return true;
      if (isIP(host)) return isInRange(host, bare(name));
      const domain = bare(name).replace(/^\*?\./, '');
      return domain !== '' && `.${host}`.endsWith(`.${domain}`);
    });
}

/** Without an IPv6 address's brackets, or a full name's last dot. */
function bare(name: string): string {
  return name.replace(/[[\]]|\.$/g, '');
}

/** `range` is one address, or a block such as 10.0.0.0/8. */
function isInRange(address: string, range: string): boolean {
  const [family, width] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const [start = '', bits = String(width)] = range.split('/');
  if (isIP(start) !== isIP(address) || !/^\d+$/.test(bits) || Number(bits) > width) return false;
  const block = new BlockList();
  block.addSubnet(start, Number(bits), family);
  return block.check(address, family);
}
