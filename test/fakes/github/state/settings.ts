export type MergeMethod = 'merge' | 'squash' | 'rebase';
export const MERGE_METHODS: MergeMethod[] = ['merge', 'squash', 'rebase'];

export interface Settings {
  /** The login that every token but `actionsToken` belongs to. */
  viewer: string;
  /** Only an admin reads protection rules and merges past them. `read` can change nothing. */
  permission: 'admin' | 'write' | 'read';
  /** False hides a check's workflow, as from a token without `actions: read`. */
  readsActions: boolean;
  /** False hides check runs, as from a fine-grained personal token. Commit statuses still show. */
  readsChecks: boolean;
  /** This token is a workflow's own: it acts as github-actions[bot], is no admin and starts no workflows. */
  actionsToken: string | null;
  /** The token that git pushes count as made with. Null means that of the latest request. */
  gitToken: string | null;
  /** Points for each token in a window, for REST and again for GraphQL. Null never runs out. */
  rateLimit: number | null;
  /** The length of that window, in real seconds. */
  rateLimitSeconds: number;
  /** Logins and team slugs that can review or be assigned. Null means anyone. */
  collaborators: string[] | null;
  mergeMethods: MergeMethod[];
  deleteBranchOnMerge: boolean;
  autoMergeAllowed: boolean;
  /** How a merge queue merges, unless its ruleset says. */
  queueMethod: MergeMethod;
  /** How many answers show a PR at the front of its queue before it merges. Null waits for `advanceQueue`. */
  queueMergesAfterReads: number | null;
  /** After an asynchronous merge is accepted, how many answers still show it as pending. */
  asyncMergeReads: number;
  draftsAllowed: boolean;
  /** False makes the routes of stacks and of asynchronous merges answer 404. */
  nativeStacks: boolean;
  /** False plays a server from before issues had dependencies. */
  issueDependencies: boolean;
  /** Turns the merge state CLEAN into HAS_HOOKS. */
  preReceiveHooks: boolean;
  /** After a push, how many answers still show the PR's previous head. */
  headLagReads: number;
  /** After a PR opens or its head or base moves, how many answers give no mergeability. */
  unknownMergeabilityReads: number;
  /** After a push, how many answers say that the PR conflicts, whether or not it does. */
  staleConflictReads: number;
  /** Squashes and merge commits take the PR's description as their message. */
  mergesUseBody: boolean;
  /** Owners whose single sign-on the token has not passed, so that their forks are hidden from it. */
  samlOwners: string[];
  /** A classic token's scopes. Without `repo` or `public_repo` it cannot write. Null is another kind of token. */
  scopes: string[] | null;
  /** A query with more aliases than this fails, as `overload` says. */
  mostAliases: number | null;
  overload: 'timeout' | 'resources';
  /** Past this many items, the list of issues is paged only by cursor. */
  deepestIssueOffset: number;
}

export const defaultSettings = (): Settings => ({
  viewer: 'developer',
  permission: 'admin',
  readsActions: true,
  readsChecks: true,
  actionsToken: null,
  gitToken: null,
  rateLimit: null,
  rateLimitSeconds: 3600,
  collaborators: null,
  mergeMethods: ['merge', 'squash', 'rebase'],
  deleteBranchOnMerge: false,
  autoMergeAllowed: false,
  queueMethod: 'squash',
  queueMergesAfterReads: null,
  asyncMergeReads: 1,
  draftsAllowed: true,
  nativeStacks: true,
  issueDependencies: true,
  preReceiveHooks: false,
  headLagReads: 0,
  unknownMergeabilityReads: 0,
  staleConflictReads: 0,
  mergesUseBody: false,
  samlOwners: [],
  scopes: null,
  mostAliases: null,
  overload: 'timeout',
  deepestIssueOffset: 9900,
});
