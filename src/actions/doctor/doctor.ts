import { loadSettings, type Settings } from '../../config/settings.js';
import { messageOf, StitchError, throwIfInterrupted } from '../../core/errors.js';
import type { Env, Host } from '../../core/host.js';
import { openProject, settingsPlaces, type Project } from '../../engine/project.js';
import { openRepository, type Repository } from '../../git/repository.js';
import {
  checkCredentials,
  checkGit,
  checkRemotes,
  checkStacks,
  checkTracker,
  type Finding,
} from './checks.js';

export interface Check extends Required<Finding> {
  name: 'git' | 'repository' | 'settings' | 'remote' | 'credentials' | 'tracker' | 'stacks';
}

/** A shorter value would match ordinary words. */
const SHORTEST_SECRET = 8;

/** Runs every check that can run, whichever others fail. */
export async function examine(host: Host): Promise<Check[]> {
  const checks: Check[] = [];
  const check = async (name: Check['name'], run: () => Finding | Promise<Finding>): Promise<void> => {
    const { status, message, hints = [] } = await Promise.resolve().then(run).catch(asFinding);
    throwIfInterrupted(host.signal);
    const clean = (text: string): string => withoutSecrets(text, host.env);
    checks.push({ name, status, message: clean(message), hints: hints.map(clean) });
  };
  const found: { repo: Repository | null; settings?: Settings; project?: Promise<Project> } = { repo: null };
  const noSettings: Finding = { status: 'skipped', message: 'It needs valid settings.' };
  const inProject = (run: (project: Project) => Promise<Finding>) => async (): Promise<Finding> => {
    if (!found.repo) return { status: 'skipped', message: 'It needs a repository.' };
    return found.settings ? run(await (found.project ??= openProject(host))) : noSettings;
  };

  await check('git', () => checkGit(host));
  await check('repository', async () => {
    found.repo = await openRepository(host);
    return { status: 'ok', message: found.repo.root ?? found.repo.gitDir };
  });
  await check('settings', async () => {
    found.settings = await loadSettings(settingsPlaces(host, found.repo));
    return { status: 'ok', message: 'every key and value is valid' };
  });
  await check('remote', inProject(checkRemotes));
  await check('credentials', () =>
    found.settings ? checkCredentials(host, found.settings, found.repo) : noSettings,
  );
  await check('tracker', inProject(checkTracker));
  await check('stacks', inProject(checkStacks));
  return checks;
}

function asFinding(error: unknown): Finding {
  const known = error instanceof StitchError ? error : null;
  return {
    status: known?.code === 'no_repository' ? 'warning' : 'failed',
    message: messageOf(error),
    hints: known?.hints.length ? known.hints : ['run `st doctor --verbose` to see what was tried'],
  };
}

/** The report gets pasted into bug reports, and holds whatever git or a server said. */
function withoutSecrets(text: string, env: Env): string {
  const secrets = Object.entries(env).flatMap(([name, value = '']) =>
    name.endsWith('_TOKEN') && value.trim().length >= SHORTEST_SECRET ? [value.trim()] : [],
  );
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    .replace(/(\w:\/\/)[^/\s]+@/g, '$1');
}
