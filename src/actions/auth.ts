import {
  cleanToken,
  credentialsPath,
  ghToken,
  removeToken,
  saveToken,
  storedToken,
} from '../config/credentials.js';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { serverFor } from '../workflows/remote/auth-status.js';

/** Stores a token for the server. With no token given, it copies the GitHub CLI's. */
export async function logIn(
  host: Host,
  input: { server?: string; token: string | null; dryRun?: boolean },
): Promise<{ host: string; file: string }> {
  const server = await serverFor(host, input.server);
  const token = input.token ?? (await ghToken(host.env, server.host));
  if (token === null) {
    throw new StitchError('forge', `The GitHub CLI has no token for ${server.host}.`, {
      hints: ['run `gh auth login` first'],
    });
  }
  cleanToken(token);
  if (!input.dryRun) saveToken(host.env, server.host, token);
  return { host: server.host, file: credentialsPath(host.env) };
}

export async function logOut(
  host: Host,
  input: { server?: string; dryRun?: boolean },
): Promise<{ host: string; removed: boolean }> {
  const server = await serverFor(host, input.server);
  const removed = input.dryRun
    ? storedToken(host.env, server.host) !== null
    : removeToken(host.env, server.host);
  return { host: server.host, removed };
}
