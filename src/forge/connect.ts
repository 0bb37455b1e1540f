import { findToken, FORGE_TOKEN, type Credential } from '../config/credentials.js';
import type { Host } from '../core/host.js';
import type { Issues } from '../core/issues.js';
import type { Access } from './adapter.js';
import type { ForgeLocation } from './detect.js';
import { ForgeError } from './errors.js';
import type { Forge } from './forge.js';
import { adapterOf, kindOf } from './registry.js';
import type { ForgeServer } from './servers.js';

/** A project is one. */
interface Caller {
  host: Host;
  settings?: { forge: { writesPerMinute: number | null } };
}

/** Sends nothing yet. When there is no token, it fails with the reason `no_token`. */
export async function connectForge(location: ForgeLocation, caller: Caller): Promise<Forge> {
  return (await adapterOf(location)).connect(await accessTo(location, caller), location.repo);
}

/** Like `connectForge`. Each call names its repository, since an issue can depend on one elsewhere. */
export async function connectIssues(location: ForgeLocation, caller: Caller): Promise<Issues> {
  const adapter = await adapterOf(location);
  if (!adapter.connectIssues) throw new ForgeError('refused', `${kindOf(location).name} keeps no issues.`);
  return adapter.connectIssues(await accessTo(location, caller));
}

export async function accessTo(
  server: ForgeServer,
  { host, settings }: Caller,
): Promise<Access & { credential: Credential }> {
  const adapter = await adapterOf(server);
  const credential = await findToken(host.env, server.host, [FORGE_TOKEN, ...adapter.tokenSources]);
  if (!credential) {
    throw new ForgeError('no_token', `No ${kindOf(server).name} token was found for ${server.host}.`, {
      hints: adapter.noTokenHints(server.host, host.env),
      details: { reason: 'no_token', host: server.host },
    });
  }
  return {
    server,
    credential,
    host,
    writesPerMinute: settings?.forge.writesPerMinute,
    checkKind: async () => (await import('./recognize.js')).checkKind(server, host),
  };
}
