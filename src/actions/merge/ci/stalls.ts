import { GitConfig } from '../../../git/config.js';
import type { MergeRun } from '../run.js';
import type { RemoteStack } from '../read-stack.js';
import { readStatuses } from '../status.js';
import { isInActions } from './event.js';

export const TOKEN_REMEDY =
  "use a GitHub App's token or a personal token, both for st and as actions/checkout's `token`";

/** Says, before the first merge, what would stop the ones after it. */
export async function foreseeStalls(run: MergeRun, { path, merged, branches }: RemoteStack): Promise<void> {
  const { reporter, env } = run.operation.repo.host;
  const { method, strategy, trunk } = run.result;
  const willRetarget = path.length > 1;
  const willPush =
    strategy === 'fast-forward' ||
    (willRetarget && method !== 'merge') ||
    path.some((open, index) => index === 0 && !branches.standsOnTrunk(open));

  if (run.rules.dismissesApprovals && run.rules.requiredApprovals > 0 && (willRetarget || willPush)) {
    reporter.warn(
      `${trunk} dismisses approvals after a push or a change of base, so PRs will need approving again as Stitch moves them. ` +
        'Approve them as they come, or turn that rule off; `--strategy together` moves only the top one.',
    );
  }
  if (!isInActions(env)) return;
  // This also finds the job's own check, which is on one PR, and so the name that its earlier runs have on others.
  const statuses = await readStatuses(run, [...merged, ...path]);
  if (!(willPush || merged.length > 0) || !(await pushesWithDefaultToken(run))) return;
  run.expectsChecks = statuses.some(({ status }) => (status?.checks.length ?? 0) > 0);
  reporter.warn(
    `Pushes made with the default GITHUB_TOKEN start no workflow, so restacked PRs get no checks. To fix that, ${TOKEN_REMEDY}.`,
  );
}

async function pushesWithDefaultToken({ operation, forge }: MergeRun): Promise<boolean> {
  const { env } = operation.repo.host;
  if (/^github-actions(\[bot\])?$/.test(await forge.viewer())) return true;
  // actions/checkout gives git its own token, whatever st was given.
  const header = (await GitConfig.read(operation.repo.git)).get(
    `http.${env.GITHUB_SERVER_URL ?? 'https://github.com'}/.extraheader`,
  );
  const gitsToken = Buffer.from(header?.split(' ').at(-1) ?? '', 'base64')
    .toString()
    .split(':')[1];
  const ownToken = env.ST_GITHUB_TOKEN || env.GH_TOKEN;
  return (
    Boolean(ownToken) && gitsToken !== ownToken && gitsToken !== undefined && gitsToken === env.GITHUB_TOKEN
  );
}
