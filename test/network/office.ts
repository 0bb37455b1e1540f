import { onTestFinished } from 'vitest';
import type { Clone } from '../support/clone.js';
import { PrivateNetwork } from '../support/private-network.js';

export const PASSWORD = 'p@ss/word';

/** Puts the clone behind a proxy that wants a password, and has it trust the network's authority. */
export async function behindProxy(repo: Pick<Clone, 'env' | 'world'>) {
  const network = new PrivateNetwork(repo.world.root);
  onTestFinished(() => network.close());
  const proxy = await network.proxy({ login: `ann:${PASSWORD}` });
  repo.env.HTTPS_PROXY = proxy.replace('//', `//ann:${encodeURIComponent(PASSWORD)}@`);
  repo.env.SSL_CERT_FILE = network.caFile;
  return { network, proxy };
}
