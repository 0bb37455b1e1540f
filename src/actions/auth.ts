import { cleanToken, credentialsPath, removeToken, saveToken, storedToken } from '../config/credentials.js';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import type { ForgeServer } from '../forge/connect.js';
import { adapterOf } from '../forge/registry.js';
import { serverFor } from '../workflows/remote/auth-status.js';

/** Stores a token for the server. With no token given, it copies that of the forge's own tool. */
export async function logIn(
  host: Host,
  input: { server?: string; token: string | null; dryRun?: boolean },
): Promise<{ host: string; file: string }> {
  const server = await serverFor(host, input.server);
  const token = input.token ?? (await copyToken(server, host));
  cleanToken(token);
  if (!input.dryRun) saveToken(host.env, server.host, token);
  return { host: server.host, file: credentialsPath(host.env) };
}

async function copyToken(server: ForgeServer, { env }: Host): Promise<string> {
  const { cli } = await adapterOf(server);
  const token = await cli?.token.read(env, server.host);
  if (typeof token === 'string') return token;
  throw new StitchError('forge', `The ${cli?.name ?? 'command-line tool'} has no token for ${server.host}.`, {
    hints: [cli ? `run \`${cli.logIn}\` first` : 'pipe one to `st auth --with-token`'],
  });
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
