import { describeTokenSource } from '../../config/credentials.js';
import type { Settings } from '../../config/settings.js';
import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { listOf, plural, shellWord } from '../../core/text.js';
import { pushRemoteOf, type Project } from '../../engine/project.js';
import { locateForge } from '../../forge/detect.js';
import { isForgeError } from '../../forge/errors.js';
import { remoteUrls, whyUnreachable } from '../../git/remote.js';
import { gitVersion, type Repository } from '../../git/repository.js';
import { trackerOf } from '../../tickets/registry.js';
import { validateStacks } from '../../workflows/health/validate.js';
import { authStatus } from '../../workflows/remote/auth-status.js';
import { describeUnknownForge, hasRemote, requireForge } from '../../workflows/remote/connection.js';
import { readTracker } from '../../workflows/tickets/trackers.js';

/** A check fails by throwing. */
export interface Finding {
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  message: string;
  hints?: string[];
}

const OLDEST_GIT = { major: 2, minor: 38 };
const REMOTE_TIMEOUT_SECONDS = 20;

export async function checkGit(host: Host): Promise<Finding> {
  const text = await gitVersion(host);
  const [major = 0, minor = 0] = /(\d+)\.(\d+)/.exec(text)?.slice(1).map(Number) ?? [];
  if ((major - OLDEST_GIT.major || minor - OLDEST_GIT.minor) >= 0) return { status: 'ok', message: text };
  throw new StitchError('failed', `${text} is too old.`, {
    hints: [`install git ${OLDEST_GIT.major}.${OLDEST_GIT.minor} or newer`],
  });
}

export async function checkRemotes(project: Project): Promise<Finding> {
  const remotes = [...new Set([project.settings.remote, pushRemoteOf(project)])];
  for (const remote of remotes) {
    if (!(await hasRemote(project, remote))) {
      return {
        status: 'warning',
        message: `There is no remote named ${remote}, so nothing can be pushed.`,
        hints: [`add it with \`git remote add ${shellWord(remote)} <url>\``],
      };
    }
    await requireAnswer(project, remote);
  }
  return { status: 'ok', message: `${listOf(remotes)} can be read` };
}

async function requireAnswer({ host, repo }: Project, remote: string): Promise<void> {
  host.reporter.progress(`Asking ${remote}`);
  const timeout = AbortSignal.timeout(REMOTE_TIMEOUT_SECONDS * 1000);
  const signal = AbortSignal.any(host.signal ? [timeout, host.signal] : [timeout]);
  const answer = await whyUnreachable(repo, remote, signal);
  throwIfInterrupted(host.signal);
  if (answer === null) return;
  const reason = timeout.aborted ? `no answer in ${REMOTE_TIMEOUT_SECONDS} s` : answer;
  throw new StitchError('failed', `${remote} cannot be read: ${reason}`, {
    hints: [`check its URL, the network and your access with \`git ls-remote ${shellWord(remote)}\``],
  });
}

export async function checkCredentials(
  host: Host,
  settings: Settings,
  repo: Repository | null,
): Promise<Finding> {
  const urls = repo ? await remoteUrls(repo, settings.remote) : [];
  if (repo && !(await locateForge({ env: host.env, settings, remoteUrls: urls }))) {
    if (urls.length === 0) return { status: 'skipped', message: 'It needs a remote.' };
    return { status: 'skipped', ...describeUnknownForge(settings.remote, urls) };
  }
  try {
    const { host: server, source, sourceCommand, login } = await authStatus(host);
    // A valid token may still have no access to this repository.
    if (repo) await (await requireForge({ host, repo, settings })).repository();
    const owner = login ? ` as ${login}` : '';
    return {
      status: 'ok',
      message: `${server} accepts the token from ${describeTokenSource({ id: source, command: sourceCommand ?? undefined })}${owner}`,
    };
  } catch (error) {
    if (repo || !isForgeError(error, 'no_token')) throw error;
    return { status: 'warning', message: error.message, hints: error.hints };
  }
}

export async function checkTracker(project: Project): Promise<Finding> {
  const { provider } = project.settings.tickets;
  if (trackerOf(project).livesIn === 'nowhere')
    return { status: 'skipped', message: 'tickets.provider is none.' };
  const faults = await readTracker(project, async (tracker) => {
    if (tracker.validate) return tracker.validate();
    await tracker.list({ limit: 1 });
    return [];
  });
  if (faults.length === 0) return { status: 'ok', message: `the ${provider} tracker can be read` };
  throw new StitchError('corrupt', `The tickets have ${plural(faults.length, 'problem')}.`, {
    hints: ['list them with `st ticket validate`'],
  });
}

export async function checkStacks(project: Project): Promise<Finding> {
  const { branches, unchecked } = await validateStacks(project);
  if (unchecked.length === 0)
    return { status: 'ok', message: `no problems in ${plural(branches.length, 'branch', 'branches')}` };
  const message = `A newer Stitch wrote the metadata of ${listOf(unchecked)}.`;
  return { status: 'warning', message, hints: ['upgrade Stitch'] };
}
