import { isInstalled, laneCommand } from '../agents/choose.js';
import { StitchError } from '../core/errors.js';
import type { Project } from '../engine/project.js';
import { activityIn, listWorktrees } from '../git/worktrees.js';
import { trackerOf } from '../tickets/registry.js';
import { claimTicket } from '../workflows/tickets/claim.js';
import { mayBeTracked } from '../workflows/tickets/trackers.js';
import {
  createWorktree,
  projectIn,
  type OpenedWorktree,
  type WorktreeInput,
} from '../workflows/worktrees/open.js';
import { sessionName, variablesFor } from '../workflows/worktrees/places.js';
import { attachSession, startSession, tmuxSessions } from '../workflows/worktrees/tmux.js';

export interface LaneInput extends WorktreeInput {
  prompt?: string;
  agent?: string;
  noTmux?: boolean;
}

export interface Lane extends OpenedWorktree {
  /** `started` and `running` are in tmux; `finished` ran in the foreground. */
  agent: 'started' | 'running' | 'finished' | 'none';
  session: string | null;
}

/** Without this, tmux would close the window on the agent's last words. */
const HOLD_ON_FAILURE = ' || { echo "The agent failed with exit code $?. Press Enter."; read -r line; }';

/** Makes or re-enters a branch's own worktree, and the coding agent in it. */
export async function openLane(project: Project, input: LaneInput): Promise<Lane> {
  const { host, settings, repo } = project;
  const { prompt, dryRun } = input;
  const agent = laneCommand(settings, input.agent, prompt !== undefined);
  if (agent !== null || prompt !== undefined) await requireAgent(project, agent);
  const opened = await createWorktree(project, input);
  const { path, branch } = opened;
  if (!opened.created) await requireOwnWorktree(project, opened);
  if (!opened.branchCreated && opened.operation === null) await claimAgain(project, opened, input);

  const session = sessionName(path);
  const sessions = await tmuxSessions(host);
  const attach = async (state: Lane['agent']): Promise<Lane> => {
    if (host.interactive && !dryRun) await attachSession(host, session);
    return { ...opened, agent: state, session };
  };
  if (sessions?.includes(session)) {
    if (prompt !== undefined)
      host.reporter.warn('The agent is running already, so it was not given the prompt.');
    return attach('running');
  }
  if (agent === null) return { ...opened, agent: 'none', session: null };

  const { env } = repo.git.at(path);
  const variables = Object.entries(variablesFor(path, branch)).map(([name, value]) => `${name}=${value}`);
  // The space keeps the agent from reading a prompt as an option.
  const words = prompt === undefined ? [] : [prompt.replace(/^-/, ' -')];
  const envArguments = (ending: string): string[] => [
    ...variables,
    'sh',
    '-c',
    `${agent} "$@"${ending}`,
    'st-lane',
    ...words,
  ];
  if (sessions !== null && settings.lane.tmux && !input.noTmux) {
    if (!dryRun) await startSession(session, ['env', ...envArguments(HOLD_ON_FAILURE)], path, env);
    return attach('started');
  }
  if (!host.interactive) {
    host.reporter.warn('The agent was not started: it needs tmux or a terminal.');
    return { ...opened, agent: 'none', session: null };
  }
  if (!dryRun) {
    const { execa } = await import('execa');
    host.reporter.progress('');
    const options = { cwd: path, env, extendEnv: false, reject: false, stdio: 'inherit' } as const;
    const { failed, exitCode, signal } = await execa('env', envArguments(''), options);
    if (failed)
      throw new StitchError('failed', `The agent ended with ${signal ?? `exit code ${exitCode}`}.`, {
        outcome: `Its work is in ${path}.`,
      });
  }
  return { ...opened, agent: 'finished', session: null };
}

async function requireAgent({ host }: Project, agent: string | null): Promise<void> {
  const hints = [
    'name one with `st config set ai.agent claude` (or codex, gemini, opencode)',
    'or give any command with `st config set lane.agent <command>` or `--agent`',
  ];
  if (!agent?.trim()) throw new StitchError('invalid', 'No coding agent is set.', { hints });
  // Anything but a plain name is left to the shell.
  const program = /^[\w.-]+(?=\s|$)/.exec(agent)?.[0];
  if (program !== undefined && !(await isInstalled(host, program)))
    throw new StitchError('invalid', `The coding agent ${program} was not found on the PATH.`, { hints });
}

/** An agent is never let loose in the user's main checkout. */
async function requireOwnWorktree({ repo }: Project, { path, branch }: OpenedWorktree): Promise<void> {
  const worktree = (await listWorktrees(repo)).find((other) => other.path === path);
  if (worktree?.gitDir !== repo.commonDir) return;
  throw new StitchError(
    'refused',
    `${branch} is checked out in the main worktree, and a lane needs its own.`,
    {
      outcome: 'Nothing was changed.',
      hints: ['switch that worktree to another branch, or give the lane a new name'],
    },
  );
}

/** A lane whose branch was there already takes or renews the claim on that branch's ticket. */
async function claimAgain(
  project: Project,
  opened: OpenedWorktree,
  { force, dryRun }: LaneInput,
): Promise<void> {
  const { ticket: id, path } = opened;
  if (id === null || dryRun || !trackerOf(project).hasClaims || !mayBeTracked(project, id)) return;
  const inside = await projectIn(project, path);
  // A lane that is stopped at a conflict can run no operation, and is the one most in need of a visit.
  if (activityIn(inside.repo.gitDir) === null) await claimTicket(inside, { id, force });
}
