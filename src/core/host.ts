export type Env = Readonly<Record<string, string | undefined>>;

/** How the lower layers talk while they work. The front end decides what is shown, and where. */
export interface Reporter {
  /**
   * A slow step has started or advanced. Replaces the previous one. One that `mayPrompt`, as for a
   * passphrase, shows at once: later it would erase the prompt.
   */
  progress(message: string, mayPrompt?: boolean): void;
  /** Something lasting happened midway through a long command, or a user's hook printed this. */
  note(message: string): void;
  /** Shown to the user, and listed under `warnings` by `--json`. */
  warn(message: string): void;
  /** Shown with `--verbose`. Never pass a secret. */
  debug(message: string): void;
}

/** Uncommitted changes that were set aside, and did not come back cleanly. */
export interface StashConflict {
  worktree: string;
  /** Where they are still kept, such as `stash@{0}`. It and `commit` are null if the stash is gone. */
  stash: string | null;
  commit: string | null;
  /** Those with a conflict, or in the way. */
  files: string[];
}

/** Everything ambient that a command may use. Nothing below the front ends reads `process` for these. */
export interface Host {
  cwd: string;
  env: Env;
  reporter: Reporter;
  /** Aborted by Ctrl-C. */
  signal: AbortSignal | undefined;
  /** Whether a child process, such as git's editor, may take over the terminal. */
  interactive: boolean;
  /** The user has asked to skip the git hooks that can refuse. */
  noVerify?: boolean;
  /** Filled as the command runs, for a front end that states them in its result. */
  stashConflicts?: StashConflict[];
}
