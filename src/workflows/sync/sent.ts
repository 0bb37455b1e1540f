import type { PullRequest } from '../../forge/forge.js';

/** What a sync leaves for `--push` to look at. */
export interface Unsent {
  /** Those in its scope. */
  branches: string[];
  /** Those that it could not bring up to date. */
  stuck: string[];
  pullRequests: Map<string, PullRequest>;
}

export interface Retargeted {
  branch: string;
  number: number;
  base: string;
}

/** What a sync changed on the remote and the forge. */
export interface Sent {
  pushed: string[];
  retargeted: Retargeted[];
}
