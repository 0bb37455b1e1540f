import { accessSync, constants, rmSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError, throwIfInterrupted } from '../core/errors.js';
import { writeFileAtomically } from '../core/files.js';
import type { Env } from '../core/host.js';
import { GitSetup } from './config.js';
import { outputOf, type Git, type GitResult } from './process.js';
import type { Repository } from './repository.js';

/** Whether the hooks folder has this one. */
export function hasHook(repo: Repository, name: string): boolean {
  try {
    accessSync(join(repo.hooksDir, name), constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export interface HookCall {
  name: string;
  args?: string[];
  env?: Env;
  /** The worktree that it runs in, if not this one. */
  path?: string;
}

/** Runs the user's hooks, from the hooks folder and from git's config, where Stitch does git's work itself. */
export class Hooks {
  readonly setup: GitSetup;
  /** Surrounds each hook that can refuse, as those are asked in the middle of a plan. */
  aside = (run: () => Promise<void>): Promise<void> => run();

  constructor(private readonly repo: Repository) {
    this.setup = new GitSetup(repo.git);
  }

  /** False only when there is surely nothing to run. */
  async mayHave(name: string, path: string | null = this.repo.root): Promise<boolean> {
    if (hasHook(this.repo, name)) return true;
    const listing = await this.setup.listing();
    if (new RegExp(`^hook\\..+\\.event=${name}$`, 'm').test(listing)) return true;
    // With these, another worktree can have other hooks.
    return path !== this.repo.root && /^(core\.hookspath|extensions\.worktreeconfig)\b/m.test(listing);
  }

  /** For a hook that only informs. Its exit code changes nothing. */
  async notify(call: HookCall): Promise<void> {
    if (await this.mayHave(call.name, call.path)) this.show(await this.run(call));
  }

  /** The same, for a hook of this worktree that reads `input`. */
  async notifyWithInput(name: string, args: string[], input: string): Promise<void> {
    const { git, hooksDir, stateDir } = this.repo;
    if (await this.setup.mentions('hook.')) {
      const file = join(stateDir, 'tmp', `hook-${process.pid}`);
      writeFileAtomically(file, input);
      const result = await this.run({ name, args }, [`--to-stdin=${file}`]).finally(() => rmSync(file));
      if (!(result.code === 129 && result.stderr.includes('to-stdin'))) return this.show(result);
    }
    if (!hasHook(this.repo, name)) return;
    // `git hook run` cannot pass input before 2.40. An alias gets git's own shell, on Windows too.
    const options = { input, env: { ST_HOOK: join(hooksDir, name) }, forUser: true };
    this.show(await git.attempt(['-c', 'alias.st-hook=!"$ST_HOOK"', 'st-hook', ...args], options));
  }

  /** Whether `ask` would run it. As in git, `--no-verify` does not skip `prepare-commit-msg`. */
  async willAsk(name: string): Promise<boolean> {
    return (!this.repo.host.noVerify || !isSkippable(name)) && this.mayHave(name);
  }

  /** Throws if the hook says no. `what` finishes "The hook refused ...". */
  async ask(call: HookCall, what: string, skipHint = 'or skip the hook with `--no-verify`'): Promise<void> {
    if (!(await this.willAsk(call.name))) return;
    await this.aside(async () => {
      const result = await this.run(call);
      if (result.code === 0) return this.show(result);
      throwIfInterrupted(this.repo.host.signal);
      const output = outputOf(result);
      // The codes are those of a `git rebase` and a `git commit` that Stitch starts and the hook stops.
      const code = call.name === 'pre-rebase' ? 'refused' : 'failed';
      throw new StitchError(code, `The ${call.name} hook refused ${what}${output ? `:\n${output}` : '.'}`, {
        hints: ['fix the cause and run the command again', ...(isSkippable(call.name) ? [skipHint] : [])],
        details: { hook: call.name },
      });
    });
  }

  private run({ name, args = [], env, path }: HookCall, flags: string[] = []): Promise<GitResult> {
    const { git, root, host } = this.repo;
    host.reporter.progress(`Running the ${name} hook`);
    const there = path === undefined || path === root ? git : git.at(path);
    return there.attempt(['hook', 'run', '--ignore-missing', ...flags, name, '--', ...args], {
      env,
      forUser: true,
    });
  }

  private show(result: GitResult): void {
    if (outputOf(result) !== '') this.repo.host.reporter.note(outputOf(result));
  }
}

function isSkippable(name: string): boolean {
  return name !== 'prepare-commit-msg';
}

/** What git does for notes after `command` has rewritten commits. `pairs` is as the post-rewrite hook reads it. */
export async function copyNotes(git: Git, command: string, pairs: string): Promise<void> {
  const result = await git.attempt(['notes', 'copy', `--for-rewrite=${command}`], { input: pairs });
  if (result.code !== 0) git.host.reporter.warn(`Notes stay on the old commits: ${outputOf(result)}`);
}
