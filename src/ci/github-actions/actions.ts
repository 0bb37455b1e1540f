import { appendFileSync } from 'node:fs';
import { StitchError } from '../../core/errors.js';
import { readTextIfPresent } from '../../core/files.js';
import type { Env } from '../../core/host.js';
import { parseJsonObject } from '../../core/json.js';
import { GitConfig } from '../../git/config.js';
import type { Git } from '../../git/process.js';
import type { CiEnvironment, JobCheck } from '../environment.js';

interface Numbered {
  number?: unknown;
}

/** The parts of GitHub's event payloads that name a pull request. */
interface WorkflowEvent {
  pull_request?: Numbered;
  issue?: Numbered & { pull_request?: unknown };
  workflow_run?: { pull_requests?: Numbered[] };
  check_suite?: { pull_requests?: Numbered[] };
  check_run?: { pull_requests?: Numbered[] };
  inputs?: { pr?: unknown };
}

const TOKEN_REMEDY =
  "use a GitHub App's token or a personal token, both for st and as actions/checkout's `token`";

export const githubActions: CiEnvironment = {
  forge: 'github',
  isRunning: (env) => env.GITHUB_ACTIONS === 'true',
  pullRequestOfEvent,
  // A job can have a name of its own, which shows only once its check is found.
  ownCheckName: (env, checks, known = env.GITHUB_JOB) => findOwnCheck(env, checks, known)?.name ?? known,
  isOwnCheck(env, { name, id, workflow, isPlaceholder }, ownName) {
    // Another run of this workflow may be queued until this one ends.
    if (isPlaceholder && id === null) return workflow === env.GITHUB_WORKFLOW;
    const { GITHUB_WORKFLOW = workflow } = env;
    return id !== null && name === ownName && (workflow ?? GITHUB_WORKFLOW) === GITHUB_WORKFLOW;
  },
  report(env, { outputs, summary }) {
    const lines = Object.entries(outputs).map(([name, value]) => `${name}=${value}\n`);
    if (env.GITHUB_OUTPUT) appendFileSync(env.GITHUB_OUTPUT, lines.join(''));
    if (env.GITHUB_STEP_SUMMARY) appendFileSync(env.GITHUB_STEP_SUMMARY, `${summary}\n`);
  },
  defaultToken: {
    isUsed: pushesWithDefaultToken,
    warning: `Pushes made with the default GITHUB_TOKEN start no workflow, so restacked PRs get no checks. To fix that, ${TOKEN_REMEDY}.`,
  },
  stallCauses: [
    `a push made with the default GITHUB_TOKEN starts no workflow: ${TOKEN_REMEDY}`,
    'a workflow that is filtered by branch or path starts no run when a base changes: push the branch again, or widen the filter',
  ],
};

function pullRequestOfEvent(env: Env): number {
  const text = env.GITHUB_EVENT_PATH ? readTextIfPresent(env.GITHUB_EVENT_PATH) : null;
  const event = (parseJsonObject(text ?? '') ?? {}) as WorkflowEvent;
  const listed = (event.workflow_run ?? event.check_suite ?? event.check_run)?.pull_requests;
  const number =
    event.pull_request?.number ??
    (event.issue?.pull_request ? event.issue.number : undefined) ??
    (listed?.length === 1 ? listed[0]?.number : undefined) ??
    event.inputs?.pr;
  if (/^\d{1,9}$/.test(String(number))) return Number(number);
  throw new StitchError(
    'invalid',
    `The ${env.GITHUB_EVENT_NAME ?? 'workflow'} event does not name one pull request.`,
    { hints: ['name it: `st merge <pr>`'] },
  );
}

/** Other jobs of the same run, such as tests, still count. */
function findOwnCheck(env: Env, checks: JobCheck[], ownName: string | undefined): JobCheck | undefined {
  if (env.ST_CHECK_RUN_ID) return checks.find(({ id }) => String(id) === env.ST_CHECK_RUN_ID);
  const running = checks.filter(
    ({ url, state, isPlaceholder }) =>
      !isPlaceholder && state === 'pending' && `${url}/`.includes(`/actions/runs/${env.GITHUB_RUN_ID}/`),
  );
  return running.find(({ name }) => name === ownName) ?? (running.length === 1 ? running[0] : undefined);
}

async function pushesWithDefaultToken(env: Env, git: Git, viewer: string): Promise<boolean> {
  if (/^github-actions(\[bot\])?$/.test(viewer)) return true;
  const gitsToken = await checkoutToken(env, git);
  const ownToken = env.ST_GITHUB_TOKEN || env.GH_TOKEN;
  return (
    Boolean(ownToken) && gitsToken !== ownToken && gitsToken !== undefined && gitsToken === env.GITHUB_TOKEN
  );
}

/** actions/checkout gives git its own token, whatever st was given. */
export async function checkoutToken(env: Env, git: Git): Promise<string | undefined> {
  const header = (await GitConfig.read(git)).get(
    `http.${env.GITHUB_SERVER_URL ?? 'https://github.com'}/.extraheader`,
  );
  return Buffer.from(header?.split(' ').at(-1) ?? '', 'base64')
    .toString()
    .split(':')[1];
}
