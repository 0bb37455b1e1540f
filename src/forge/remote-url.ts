import { isRepositoryName } from '../config/value-types.js';
import { StitchError } from '../core/errors.js';
import type { Env } from '../core/host.js';

const SSH_TIMEOUT_MS = 5000;

export interface RemoteAddress {
  /** Has a port only when that is an HTTPS one, since no other says where the API is. */
  host: string;
  ssh: boolean;
  /** At any depth, without `.git`. */
  path: string;
  /** `owner/name`, or null when the path has another shape. */
  repo: string | null;
}

/** Null for a local path, and for anything else that names no host. */
export function parseRemoteUrl(text: string): RemoteAddress | null {
  if (/^(https?|git|ssh|git\+ssh|ssh\+git):\/\//i.test(text)) {
    if (!URL.canParse(text)) return null;
    const url = new URL(text);
    return addressOf(
      url.protocol === 'https:' ? url.host : url.hostname,
      url.protocol.includes('ssh'),
      url.pathname,
    );
  }
  // A single letter before the colon is a Windows drive.
  const [, host, path] = /^(?:[^/:]+@)?([^/:@]{2,}):(?!:|\/\/)(.*)$/.exec(text) ?? [];
  return host && path ? addressOf(host, true, path) : null;
}

function addressOf(host: string, ssh: boolean, path: string): RemoteAddress | null {
  if (!/^\w[\w.+-]*(:\d+)?$/.test(host)) return null;
  const repo = path.replace(/^\/+|(?<!\/)\/+$/g, '').replace(/\.git$/, '');
  return { host, ssh, path: repo, repo: isRepositoryName(repo) ? repo : null };
}

/** A host as the user gave it. */
export function parseHostName(name: string, examples: string[]): string {
  const host = name
    .trim()
    .toLowerCase()
    .replace(/^https:\/\/|\/$/g, '');
  if (/^\w[\w.-]*(:\d+)?$/.test(host)) return host;
  throw new StitchError('invalid', 'That is not a host name.', {
    hints: [`give the name alone, such as ${examples.join(' or ')}`],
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
