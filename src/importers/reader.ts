import type { PullRequestLink } from '../core/pull-request-link.js';
import type { Repository } from '../git/repository.js';

/** One branch as another tool recorded it. Nothing in it has been checked against the repository. */
export interface ForeignBranch {
  name: string;
  /** Empty means trunk. */
  parent: string;
  base?: string;
  pr?: PullRequestLink | null;
  /** Null means none; left out, the tool does not say. */
  ticket?: string | null;
  frozen?: boolean;
  /** What it is pushed as. */
  remoteName?: string;
  /** The tool's own hidden branch: it is not imported, and its children stand on its parent. */
  isPlaceholder?: boolean;
}

export interface ForeignStacks {
  /** What the tool calls trunk, the likeliest first. Some tools have one for each stack. */
  trunks: string[];
  /** Long-lived branches that the tool keeps besides. */
  furtherTrunks?: string[];
  branches: ForeignBranch[];
  /** The tool once wrote `refs/branch-metadata/`, so what it left there is older than this. */
  supersedesRefs?: boolean;
}

/** The places that several tools use, each read once. */
export interface Sources {
  repo: Repository;
  /** By full name, with the contents of those that are blobs. */
  refs: Map<string, { oid: string; blob: Buffer | null }>;
  /** The tools' keys in git's configuration. */
  config: Map<string, string>;
  /** Those of the local branches and of every remote's. */
  branchNames: string[];
}

/** Reads one tool's data, and never writes it. */
export interface Reader {
  /** `st ls` asks this, so it starts no process and loads no library. */
  isPresent(sources: Sources): boolean;
  read(sources: Sources): ForeignStacks | Promise<ForeignStacks>;
}
