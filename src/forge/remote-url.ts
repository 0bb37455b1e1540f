import { isRepositoryPath, isSafeForTokens } from '../config/value-types.js';
import { StitchError } from '../core/errors.js';
import type { Env } from '../core/host.js';
import { isLoopback } from '../core/network/loopback.js';

const SSH_TIMEOUT_MS = 5000;

export interface RemoteAddress {
  /** In lower case. It has a port only together with `origin`, since no other says where the API is. */
  host: string;
  /** Null unless the remote is reached in a way that a token may go too. */
  origin: string | null;
  ssh: boolean;
  /** At any depth, without `.git`. Null for what cannot be a repository's path on a forge. */
  path: string | null;
}

/** Null for a local path, and for anything else that names no host. */
export function parseRemoteUrl(text: string): RemoteAddress | null {
  if (/^(https?|git|ssh|git\+ssh|ssh\+git):\/\//i.test(text)) {
    if (!URL.canParse(text)) return null;
    const url = new URL(text);
    const isWeb = url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url));
    return addressOf(isWeb ? url.host : url.hostname, url.pathname, {
      origin: isWeb ? url.origin : null,
      ssh: url.protocol.includes('ssh'),
    });
  }
  // A single letter before the colon is a Windows drive.
  const [, host, path] = /^(?:[^/:]+@)?([^/:@]{2,}):(?!:|\/\/)(.*)$/.exec(text) ?? [];
  return host && path ? addressOf(host, path, { origin: null, ssh: true }) : null;
}

function addressOf(
  host: string,
  fullPath: string,
  transport: Pick<RemoteAddress, 'origin' | 'ssh'>,
): RemoteAddress | null {
  if (!/^\w[\w.+-]*(:\d+)?$/.test(host)) return null;
  const path = fullPath.replace(/^\/+|(?<!\/)\/+$/g, '').replace(/\.git$/, '');
  // To ssh, an alias differs by its case.
  const name = transport.ssh ? host : host.toLowerCase();
  return { host: name, ...transport, path: isRepositoryPath(path) ? path : null };
}

/** A server's own address, with no slash at the end, from a host name or a URL. Null for anything else. */
export function webAddressIn(text: string): string | null {
  const given = text.trim().replace(/\/$/, '');
  const address = /^\w[\w.-]*(:\d+)?$/.test(given) ? `https://${given}` : given;
  if (!/^https?:\/\/\w[\w.-]*(:\d+)?(\/\w[\w.-]*)*$/i.test(address) || !isSafeForTokens(address)) return null;
  return new URL(address).href.replace(/\/$/, '');
}

/** The same, for a server that the user named. */
export function parseWebAddress(text: string): string {
  const address = webAddressIn(text);
  if (address) return address;
  throw new StitchError('invalid', 'That is not a host name.', {
    hints: [
      'give the name alone, such as git.example.com',
      'or an https address (http on loopback), such as https://example.com/git',
    ],
  });
}

/** The real name behind a `Host` alias in the user's SSH configuration. `ssh -G` opens no connection. */
export async function resolveSshAlias(alias: string, env: Env): Promise<string | null> {
  const { execa } = await import('execa');
  const result = await execa('ssh', ['-G', '--', alias], {
    env,
    extendEnv: false,
    stdin: 'ignore',
    timeout: SSH_TIMEOUT_MS,
    reject: false,
  });
  return result.failed ? null : (/^hostname (\S+)/m.exec(result.stdout)?.[1] ?? null);
}
