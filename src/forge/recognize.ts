// Asks a server which forge it is. No token is sent.
import { throwIfInterrupted } from '../core/errors.js';
import { guardedFetch } from '../core/guarded-fetch.js';
import type { Host } from '../core/host.js';
import { isLoopback } from '../core/network/loopback.js';
import { NoAnswer } from '../core/network/no-answer.js';
import { Servers, wrongKindError, type ForgeServer } from './servers.js';

const TIMEOUT_MS = 5000;

/** `silence` is why nothing answered, with any remedy. It is null for a server that answers, but as no forge does. */
export type Recognition = { server: ForgeServer } | { server: null; silence: string | null };

/** `webUrls` are the places where its pages may be, the likeliest first. */
export async function recognize(webUrls: string[], host: Host): Promise<Recognition> {
  const servers = await Servers.load(host.env);
  const probes = webUrls.flatMap(withPlainLoopback).flatMap((webUrl) =>
    [...servers.traits].map(async ([kind, { apiPath, probe }]): Promise<Recognition> => {
      try {
        const response = await guardedFetch(TIMEOUT_MS, host)(`${webUrl}${apiPath}${probe.path}`, {
          headers: { accept: 'application/json', 'user-agent': 'stitch' },
        });
        const data: unknown = await response.json().catch(() => null);
        const matches = probe.matches({ status: response.status, headers: response.headers, data });
        return matches ? { server: servers.at(kind, webUrl) } : { server: null, silence: null };
      } catch (error) {
        const { message, hints } = NoAnswer.from(error);
        return { server: null, silence: [message, ...hints].join('; ') };
      }
    }),
  );
  const answers = await Promise.all(probes);
  throwIfInterrupted(host.signal);
  const rank = (answer: Recognition): number => (answer.server ? 0 : answer.silence === null ? 1 : 2);
  return answers.reduce((best, answer) => (rank(answer) < rank(best) ? answer : best));
}

/** A host name says nothing of its protocol, and on loopback both are allowed. */
function withPlainLoopback(webUrl: string): string[] {
  const plain = webUrl.replace(/^https:/, 'http:');
  return plain !== webUrl && isLoopback(new URL(webUrl)) ? [webUrl, plain] : [webUrl];
}

/** Fails if `assumed` turns out to be a server of another kind. */
export async function checkKind(assumed: ForgeServer, host: Host): Promise<void> {
  if ((await Servers.load(host.env)).publicAt(assumed.host)) return;
  const { server } = await recognize([assumed.apiUrl.replace(/\/api\/v\d+$/, '')], host);
  if (server && server.kind !== assumed.kind) throw wrongKindError(server, assumed.kind);
}
