import type { Repository } from './repository.js';

/** The tip of every branch of the remote, without fetching any. Empty if it does not answer. */
export async function listRemoteHeads({ git }: Repository, remote: string): Promise<Map<string, string>> {
  const { stdout } = await git.attempt(['ls-remote', '--heads', '--', remote], { forUser: true });
  const lines = stdout.toString().matchAll(/^([\da-f]+)\trefs\/heads\/(.+)$/gm);
  return new Map([...lines].map(([, oid = '', name = '']) => [name, oid]));
}
