import { cleanToken, credentialsPath, removeToken, saveToken, storedToken } from '../config/credentials.js';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { detect, webUrlOfRemote } from '../forge/detect.js';
import { ForgeError } from '../forge/errors.js';
import type { ForgeKind } from '../forge/kind.js';
import { recognize, type Recognition } from '../forge/recognize.js';
import { adapterOf, DEFAULT_KIND, forgeNames, kindOf } from '../forge/registry.js';
import { parseRemoteUrl, parseWebAddress } from '../forge/remote-url.js';
import { Servers, wrongKindError, type ForgeServer } from '../forge/servers.js';
import { readClues, serverFor } from '../workflows/remote/auth-status.js';

interface LogIn {
  server?: string;
  kind?: string;
  /** Null copies the token of the forge's own tool. */
  readToken: ((kind: ForgeKind, host: string) => Promise<string>) | null;
  dryRun?: boolean;
}

/** `hasAnswered` when it has just been asked what it is. */
type Found = ForgeServer & { hasAnswered?: boolean };

/** Finds out which forge the server is, and stores that with a token for it. */
export async function logIn(host: Host, input: LogIn): Promise<{ host: string; kind: string; file: string }> {
  const servers = await Servers.load(host.env);
  const server = await (input.server === undefined
    ? serverOfClone(servers, host, input)
    : serverNamed(servers, host, parseWebAddress(input.server), input.kind));
  if (input.kind && input.kind !== server.kind)
    throw Object.assign(wrongKindError(server, input.kind), { hints: ['run this again without `--forge`'] });
  const token = cleanToken(await (input.readToken?.(kindOf(server), server.host) ?? copyToken(server, host)));
  if (server.hasAnswered) await warnIfRefused(server, token, host);
  const { kind, apiUrl } = server;
  if (!input.dryRun)
    saveToken(host.env, server.host, token, servers.publicAt(server.host) ? {} : { kind, apiUrl });
  return { host: server.host, kind, file: credentialsPath(host.env) };
}

async function serverNamed(servers: Servers, host: Host, webUrl: string, kind?: string): Promise<Found> {
  const name = new URL(webUrl).host;
  const isPublic = servers.publicAt(name);
  if (isPublic) return isPublic;
  const found = await ask([webUrl], host);
  if (found.server) return { ...found.server, hasAnswered: true };
  const known = servers.vouchedFor({ host: name, origin: webUrl });
  if (known && (kind ?? known.kind) === known.kind) return known;
  if (kind) return servers.at(kind, webUrl);
  if (found.silence === null) throw unknownServerError(webUrl, null);
  host.reporter.warn(
    `${name} gave no answer (${found.silence}), so it is taken for ${DEFAULT_KIND.name}. If it is not, run this again with \`--forge\`.`,
  );
  return servers.at(DEFAULT_KIND.id, webUrl);
}

/** The server that is already known, or the one behind the remote, or else the usual one. */
async function serverOfClone(servers: Servers, host: Host, { kind, readToken }: LogIn): Promise<Found> {
  const clues = await readClues(host);
  const known = (await detect(clues))?.server;
  const [remote] = clues.remoteUrls.flatMap((url) => parseRemoteUrl(url) ?? []);
  const isSettled = known && (!remote || servers.publicAt(known.host) || clues.settings.forge.apiUrl);
  if (isSettled || (known && known.host !== remote?.host)) return known;
  const assumed = kind ?? clues.settings.forge.kind;
  if (!remote) return servers.usual(assumed ?? DEFAULT_KIND.id);

  const root = await webUrlOfRemote(remote, host.env);
  const folders = remote.ssh ? [] : (remote.path?.split('/').slice(0, -2) ?? []);
  const inFolders = folders.slice(0, 2).map((_, index) => [root, ...folders.slice(0, index + 1)].join('/'));
  const found = await ask([root, ...inFolders], host);
  if (found.server) return { ...found.server, hasAnswered: true };
  const server = known ?? (assumed && servers.at(assumed, root));
  if (server) return server;
  const usual = servers.usual(DEFAULT_KIND.id);
  // A pasted token may be this server's, and must not go to another. A copied one is the usual server's own.
  if (!readToken) return usual;
  throw unknownServerError(root, found.silence, [
    `for a token of ${usual.host}, add \`--host ${usual.host}\``,
  ]);
}

function unknownServerError(webUrl: string, silence: string | null, moreHints: string[] = []): StitchError {
  const { host } = new URL(webUrl);
  const problem =
    silence === null ? `does not answer as a ${forgeNames()} server does` : `gave no answer (${silence})`;
  return new StitchError('invalid', `${host} ${problem}.`, {
    outcome: 'No token was sent or stored.',
    hints: [
      'if its pages are at another name, or in a folder, give their address with `--host`',
      'if you know which forge it is, say so with `--forge`',
      ...moreHints,
    ],
    details: { host },
  });
}

async function warnIfRefused(server: ForgeServer, token: string, host: Host): Promise<void> {
  await (
    await adapterOf(server)
  )
    .identify({ server, credential: { token }, host })
    .catch((error: unknown) => {
      if (!(error instanceof ForgeError)) throw error;
      host.reporter.warn(`${error.message} \`st auth status\` says what to do.`);
    });
}

function ask(webUrls: string[], host: Host): Promise<Recognition> {
  host.reporter.progress('Asking the server which forge it is');
  return recognize(webUrls, host);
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
