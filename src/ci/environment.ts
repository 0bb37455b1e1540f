import type { Env } from '../core/host.js';
import type { Git } from '../git/process.js';

/** As much of a PR's check as tells which job it stands for. */
export interface JobCheck {
  name: string;
  state: 'passed' | 'failed' | 'pending';
  url: string | null;
  /** The check run's id, and its workflow's name; null for a commit status, and where they are hidden. */
  id: number | null;
  workflow: string | null;
  /** It stands for jobs whose names are not known yet, so no later run will report under this name. */
  isPlaceholder?: boolean;
}

export interface JobReport {
  /** Numbers and fixed words, never a PR's text. */
  outputs: Record<string, string>;
  /** Markdown. */
  summary: string;
}

/** A service that runs `st` in a job. */
export interface CiEnvironment {
  /** The id of the forge whose events start its jobs. */
  forge: string;
  isRunning(env: Env): boolean;
  /** The PR that started the job. Fails if there is not exactly one. */
  pullRequestOfEvent(env: Env): number;
  /** What this job's check is called, as far as `checks` and the name found so far tell. */
  ownCheckName(env: Env, checks: JobCheck[], known: string | undefined): string | undefined;
  /** Whether a check is this job's, from this run or an earlier one. */
  isOwnCheck(env: Env, check: JobCheck, ownName: string | undefined): boolean;
  /** What to do when this job's check is itself required, unless it is to take it off the branch's list. */
  ownCheckRemedy?: string;
  report(env: Env, report: JobReport): void;
  /** Where a push with the token that a job is given starts no checks. */
  defaultToken?: {
    /** `viewer` is the login that Stitch's own token acts as. */
    isUsed(env: Env, git: Git, viewer: string): Promise<boolean>;
    warning: string;
  };
  /** Hints for a PR whose checks never started. */
  stallCauses: string[];
}
