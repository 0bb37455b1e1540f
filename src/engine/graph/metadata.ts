import { isJsonObject, jsonObjectOrProblem, type JsonObject } from '../../core/json.js';
import type { PullRequestLink } from '../../core/pull-request-link.js';
import { argument, finite, flag, positiveInteger, text } from '../../core/shape.js';
import { branchNameProblem } from '../../git/branch-name.js';
import { isObjectId } from '../../git/refs.js';

export const METADATA = 'refs/branch-metadata/';
const METADATA_VERSION = 2;
/** Other tools keep a pull request's description in the blob. */
const MOST_BYTES = 1024 * 1024;

export interface BranchMeta {
  /** Empty means trunk. */
  parent: string;
  /** The commit after which the branch's own commits begin. */
  base: string | null;
  frozen: boolean;
  ticket: string | null;
  /** The last commit that this clone pushed to the branch or took from the remote. */
  pushed: string | null;
  /** Its tip when it was found to have landed, if it could not be deleted then. */
  landed: string | null;
  /** Its tip when it was given a new parent. Until it is restacked there, `base` is exact and nothing is inferred. */
  pinned: string | null;
  pr: PullRequestLink | null;
  /** Its name on the remote, if that is another. Read it through `Stacks.remoteNameOf`. */
  remoteName?: string;
  /** The base of its PR, by its name on the remote, when this clone and the forge last agreed on its parent. */
  agreedParent?: string;
  /** Its PR was locked when this clone last looked. */
  locked?: boolean;
  /** The PR, branch or commit that `st backport` copied to make it. */
  backportOf?: string;
  /** The blob as it was read, so that other tools' fields are written back. */
  stored: JsonObject;
}

export interface MetadataProblem {
  reason: string;
  isNewerFormat: boolean;
}

export function newMeta(parent: string, base: string, ticket: string | null = null): BranchMeta {
  return {
    parent,
    base,
    frozen: false,
    ticket,
    pushed: null,
    landed: null,
    pinned: null,
    pr: null,
    stored: {},
  };
}

/** Any of them may be missing or null, and other tools add their own. */
const FIELDS = {
  stitchVersion: [finite, 'number'],
  parentBranchName: [text, 'string'],
  parentBranchRevision: [text, 'string'],
  frozen: [flag, 'boolean'],
  ticket: [text, 'string'],
  pushedRevision: [text, 'string'],
  landedRevision: [text, 'string'],
  pinnedRevision: [text, 'string'],
  remoteBranchName: [text, 'string'],
  agreedParent: [text, 'string'],
  locked: [flag, 'boolean'],
  backportOf: [text, 'string'],
  prInfo: [(value: unknown) => typeof value === 'object', 'object'],
} as const;

export function parseMetadata(blob: Buffer | null): BranchMeta | MetadataProblem {
  if (blob && blob.length > MOST_BYTES) return { reason: 'it is larger than 1 MiB', isNewerFormat: false };
  const stored = jsonObjectOrProblem(blob?.toString() ?? '');
  if (typeof stored === 'string') return { reason: `it is ${stored}`, isNewerFormat: false };
  if (typeof stored.stitchVersion === 'number' && stored.stitchVersion > METADATA_VERSION) {
    return {
      reason: `it has format version ${stored.stitchVersion}, from a newer Stitch`,
      isNewerFormat: true,
    };
  }
  for (const [field, [fits, type]] of Object.entries(FIELDS)) {
    const value = stored[field] ?? null;
    if (value !== null && !fits(value)) {
      return { reason: `its ${field} is not of type ${type}`, isNewerFormat: false };
    }
    if (typeof value === 'string' && !argument(value)) {
      return { reason: `its ${field} holds a NUL character`, isNewerFormat: false };
    }
  }
  const remoteName = (stored.remoteBranchName as string | null | undefined) ?? undefined;
  if (remoteName !== undefined && branchNameProblem(remoteName) !== null)
    return { reason: 'its remoteBranchName is no name for a branch', isNewerFormat: false };
  return {
    parent: (stored.parentBranchName as string | undefined) ?? '',
    base: isObjectId(stored.parentBranchRevision) ? stored.parentBranchRevision : null,
    // stax marks a branch that was fetched from someone else with `sourceRemote`.
    frozen: stored.frozen === true || typeof stored.sourceRemote === 'string',
    ticket: (stored.ticket as string | undefined) || null,
    pushed: isObjectId(stored.pushedRevision) ? stored.pushedRevision : null,
    landed: isObjectId(stored.landedRevision) ? stored.landedRevision : null,
    pinned: isObjectId(stored.pinnedRevision) ? stored.pinnedRevision : null,
    pr: parsePullRequest(stored.prInfo),
    remoteName,
    agreedParent: (stored.agreedParent as string | undefined) || undefined,
    locked: stored.locked === true || undefined,
    backportOf: (stored.backportOf as string | undefined) || undefined,
    stored,
  };
}

function parsePullRequest(info: unknown): PullRequestLink | null {
  if (!isJsonObject(info) || !positiveInteger(info.number)) return null;
  const state = typeof info.state === 'string' ? info.state.toLowerCase() : '';
  return {
    number: info.number,
    url: argument(info.url) ? info.url : null,
    state: state === 'merged' || state === 'closed' ? state : 'open',
    draft: info.isDraft === true || state === 'draft',
  };
}

export function serializeMetadata({ stored, pr, ...meta }: BranchMeta): Buffer {
  const isSamePr = isJsonObject(stored.prInfo) && stored.prInfo.number === pr?.number;
  const prInfo = pr && {
    ...(isSamePr ? (stored.prInfo as JsonObject) : {}),
    number: pr.number,
    url: pr.url ?? undefined,
    state: pr.state.toUpperCase(),
    isDraft: pr.draft,
  };
  // A record with none of these stays at version 1, which the first release can read.
  const sinceVersion2 = {
    remoteBranchName: meta.remoteName,
    agreedParent: meta.agreedParent,
    locked: meta.locked || undefined,
    backportOf: meta.backportOf,
  };
  const blob = {
    ...stored,
    stitchVersion: Object.values(sinceVersion2).some((value) => value !== undefined) ? 2 : 1,
    parentBranchName: meta.parent,
    parentBranchRevision: meta.base ?? '',
    frozen: meta.frozen,
    ...(!meta.frozen && typeof stored.sourceRemote === 'string' && { sourceRemote: undefined }),
    ticket: meta.ticket ?? undefined,
    pushedRevision: meta.pushed ?? undefined,
    landedRevision: meta.landed ?? undefined,
    pinnedRevision: meta.pinned ?? undefined,
    ...sinceVersion2,
    // One that names no pull request is another tool's, and stays.
    prInfo: prInfo ?? (parsePullRequest(stored.prInfo) ? undefined : (stored.prInfo ?? undefined)),
  };
  return Buffer.from(JSON.stringify(blob));
}

/** What keeps the branch from being rewritten or pushed, if anything does. */
export function holdOn({ frozen, locked }: BranchMeta): 'locked' | 'frozen' | null {
  if (locked) return 'locked';
  return frozen ? 'frozen' : null;
}

/** Whether two records say the same, however they are spelled. */
export function isSameMeta(a: BranchMeta, b: BranchMeta): boolean {
  return a === b || serializeMetadata(a).equals(serializeMetadata(b));
}
