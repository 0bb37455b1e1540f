// The one way in which a command is run. The MCP server comes here through a child `st --json`.
import { resolve } from 'node:path';
import { StitchError } from '../core/errors.js';
import type { Host, Reporter, StashConflict } from '../core/host.js';
import type { Project } from '../engine/project.js';
import type { ArgsOf, Command, Session } from './declaration.js';
import type { Io } from './io.js';
import { matchCommand, type Match, type Parsed } from './parse.js';
import { QUICK_COMMANDS } from './quick-commands.js';
import { withoutControlCodes } from './render/safe-text.js';
import type { Style } from './render/style.js';
import { canStash, type GLOBAL_OPTIONS } from './shared-options.js';

export type Globals = ArgsOf<typeof GLOBAL_OPTIONS> & { 'dry-run'?: boolean; 'no-verify'?: boolean };

/** What differs from one front end to another. With `prompts`, the command may also use the terminal. */
export interface Channels extends Pick<Session, 'prompts' | 'output' | 'readInput' | 'frontEnds'> {
  io: Pick<Io, 'cwd' | 'env' | 'signal'>;
  reporter: Reporter;
  style: Style;
}

export interface CommandResult {
  data: unknown;
  lines(): string[] | Promise<string[]>;
}

export async function allCommands(): Promise<readonly Command[]> {
  return (await import('./command-table.js')).COMMANDS;
}

export async function findCommand(argv: string[]): Promise<Match> {
  const match = matchCommand(QUICK_COMMANDS, argv);
  return match.command ? match : matchCommand(await allCommands(), argv);
}

export async function runCommand(
  command: Command,
  { args }: Parsed,
  { io, reporter, style, ...given }: Channels,
): Promise<CommandResult> {
  const globals = args as Globals;
  const stashConflicts: StashConflict[] = [];
  const host: Host = {
    cwd: resolve(io.cwd, globals.C ?? '.'),
    env: io.env,
    reporter,
    signal: io.signal,
    interactive: given.prompts !== null,
    noVerify: globals['no-verify'] === true,
    stashConflicts,
  };
  let project: Promise<Project> | undefined;
  const session: Session = {
    ...given,
    host,
    project: () => (project ??= import('../engine/project.js').then(({ openProject }) => openProject(host))),
    dryRun: globals['dry-run'] === true,
    yes: globals.yes,
    commands: allCommands,
  };
  const result = await command.run(args as never, session).catch((error: unknown) => {
    if (error instanceof StitchError && stashConflicts.length > 0)
      error.details.stashConflicts = stashConflicts;
    throw error;
  });
  const data = canStash(command) ? { ...(result as object), stashConflicts } : result;
  return { data, lines: () => command.render(withoutControlCodes(result), style) };
}
