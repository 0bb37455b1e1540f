// A company's network on loopback: its own certificate authority, HTTPS servers with names, and a proxy.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request as forward, type IncomingMessage, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, isIP, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import forge from 'node-forge';

const DAY_MS = 86_400_000;

function newKeys() {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const pem = privateKey.export({ type: 'pkcs1', format: 'pem' }).toString();
  const signer = forge.pki.privateKeyFromPem(pem);
  return { pem, signer, publicKey: forge.pki.setRsaPublicKey(signer.n, signer.e) };
}

/** Made once, as that is slow. */
let keys: Record<'authority' | 'server', ReturnType<typeof newKeys>>;
let serial = 1000;

/** For a server of that name, or with none for the authority itself. */
function issue(name?: string, daysLeft = 1) {
  keys ??= { authority: newKeys(), server: newKeys() };
  const own = name ? keys.server : keys.authority;
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = own.publicKey;
  certificate.serialNumber = String(++serial);
  certificate.validity.notBefore = new Date(Date.now() - 2 * DAY_MS);
  certificate.validity.notAfter = new Date(Date.now() + daysLeft * DAY_MS);
  certificate.setSubject([{ name: 'commonName', value: name ?? 'Acme' }]);
  certificate.setIssuer([{ name: 'commonName', value: 'Acme' }]);
  certificate.setExtensions([
    name
      ? { name: 'subjectAltName', altNames: [isIP(name) ? { type: 7, ip: name } : { type: 2, value: name }] }
      : { name: 'basicConstraints', cA: true },
  ]);
  certificate.sign(keys.authority.signer, forge.md.sha256.create());
  return { key: own.pem, cert: forge.pki.certificateToPem(certificate) };
}

interface SiteOptions {
  /** The name on its certificate, if not its own. */
  certifiedAs?: string;
  daysLeft?: number;
  /** Added to each reply. */
  delayMs?: number;
}

export class PrivateNetwork {
  readonly caFile: string;
  /** Each `host:port` that a proxy was asked for. */
  readonly tunnels: string[] = [];
  /** All that a proxy could read of what clients sent through it. */
  overheard = '';
  private readonly ports = new Map<string, number>();
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();

  constructor(folder: string) {
    this.caFile = join(folder, 'authority.pem');
    writeFileSync(this.caFile, issue().cert);
  }

  /**
   * Serves the plain server behind `url` over TLS, and gives the same URL there. Only a proxy of this
   * network knows where a name is. `127.0.0.1` is reached directly.
   */
  async site(name: string, url: string, { certifiedAs = name, daysLeft, delayMs = 0 }: SiteOptions = {}) {
    const { origin, hostname, port } = new URL(url);
    const server = createSecureServer(issue(certifiedAs, daysLeft), (request, response) => {
      const { method, url: path, headers } = request;
      const onward = forward({ hostname, port, method, path, headers, agent: false }, async (answer) => {
        if (delayMs > 0) await setTimeout(delayMs);
        delete answer.headers.connection;
        answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      });
      request.pipe(onward.on('error', () => response.destroy()));
    });
    const ownPort = await this.listen(server);
    this.ports.set(`${name}:443`, ownPort);
    return url.replace(origin, name === '127.0.0.1' ? `https://${name}:${ownPort}` : `https://${name}`);
  }

  /** Gives its URL. `login` is the `user:password` that it wants, and `refusal` a status that it always gives. */
  async proxy({ login = '', refusal = 0, isSecure = false, isSilent = false } = {}) {
    const server = isSecure ? createSecureServer(issue('127.0.0.1')) : createServer();
    server.on('request', (request, response) => {
      this.overheard += request.rawHeaders.join('\n');
      response.writeHead(405).end();
    });
    server.on('connect', ({ url, headers, rawHeaders }: IncomingMessage, client: Socket) => {
      this.tunnels.push(url);
      this.overheard += rawHeaders.join('\n');
      client.on('error', () => undefined);
      if (isSilent) return;
      const isKnown = !login || headers['proxy-authorization'] === `Basic ${btoa(login)}`;
      const status = refusal || (!isKnown ? 407 : this.ports.has(url) ? 200 : 502);
      if (status !== 200) return void client.end(`HTTP/1.1 ${status} No\r\ncontent-length: 0\r\n\r\n`);
      const onward = connect({ port: this.ports.get(url), host: '127.0.0.1', noDelay: true });
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.on('data', (chunk) => (this.overheard += chunk.toString('latin1')));
      client.pipe(onward.on('error', () => client.destroy())).pipe(client);
    });
    return `${isSecure ? 'https' : 'http'}://127.0.0.1:${await this.listen(server)}`;
  }

  async close() {
    for (const socket of this.sockets) socket.destroy();
    await Promise.all(this.servers.splice(0).map((server) => once(server.close(), 'close')));
  }

  private async listen(server: Server) {
    // Synchronous work in a test can outlast an idle timeout, which would then cut the next request.
    server.keepAliveTimeout = 0;
    this.servers.push(server.on('connection', (socket) => this.sockets.add(socket)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  }
}
