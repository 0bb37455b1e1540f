// Where trunk takes only signed commits, a push of unsigned copies would replace signed ones and still not land.
import { StitchError } from '../../core/errors.js';
import { GitConfig } from '../../git/config.js';
import type { RemoteBranches } from './remote-branches.js';
import type { RemoteRun } from './remote-run.js';

/** Why commits made here must not be pushed; null if they may. */
export async function unsignedError({ rules, operation, result }: RemoteRun): Promise<StitchError | null> {
  if (!rules.requiresSignatures || (await GitConfig.read(operation.repo.git)).isOn('commit.gpgsign'))
    return null;
  return new StitchError(
    'refused',
    `${result.trunk} requires signed commits, and git here is not set to sign those that a restack makes.`,
    {
      hints: [
        'give git a signing key, and run `git config commit.gpgSign true`',
        'or land with `--method merge --strategy cascade`, which keeps commits that need no restack as they are',
      ],
    },
  );
}

/** Signs a commit that is thrown away, so that a missing or locked key shows before anything has merged. */
export async function requireSigning(run: RemoteRun, branches: RemoteBranches): Promise<void> {
  if (!run.rules.requiresSignatures) return;
  const error = await unsignedError(run);
  if (error) throw error;
  const { store, writer } = run.operation.objects;
  const { tree } = await store.commit(branches.trunkTip);
  const author = await writer.committer();
  await writer.write({
    tree,
    parents: [],
    author,
    extraHeaders: [],
    message: Buffer.from('Try the signing key\n'),
  });
}
