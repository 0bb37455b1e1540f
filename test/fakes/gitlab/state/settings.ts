export const ROLES = { guest: 10, reporter: 20, developer: 30, maintainer: 40, owner: 50 };
export const MERGE_METHODS = ['merge', 'rebase_merge', 'ff'] as const;
export const SQUASH_OPTIONS = ['never', 'always', 'default_on', 'default_off'] as const;

export const defaultSettings = () => ({
  /** Whose token it is, unless `addToken` says otherwise. */
  viewer: 'developer',
  /** The viewer's role. Everyone else is a maintainer. */
  role: 'maintainer' as keyof typeof ROLES,
  /** The user names that exist besides the viewer's. Null means any. */
  members: null as string[] | null,
  /** `free` has the paid features' routes and refuses them. `ce`, the Community Edition, lacks them. */
  tier: 'premium' as 'ce' | 'free' | 'premium',
  version: '18.6.0',
  /** Without a token, a private project is not found. */
  visibility: 'private' as 'private' | 'public',
  issuesEnabled: true,

  mergeMethod: 'merge' as (typeof MERGE_METHODS)[number],
  squashOption: 'default_off' as (typeof SQUASH_OPTIONS)[number],
  /** What a new MR inherits. GitLab turns it on in new projects. */
  removeSourceBranchAfterMerge: true,
  pipelineMustSucceed: false,
  skippedPipelineSucceeds: false,
  discussionsMustBeResolved: false,
  /** An MR's pipeline runs on a merge of its two branches. Paid. */
  mergedResultsPipelines: false,
  /** Paid. */
  mergeTrains: false,
  /** Refuses a merge that goes past the train. */
  mergeTrainEnforced: false,
  /** Paid. A push that changes the patch, or a new target, takes the approvals away. */
  resetApprovalsOnPush: true,
  authorMayApprove: false,
  /** Recent versions refuse a wrong `sha` before they ask whether the MR can be merged. */
  shaCheckedFirst: false,

  /** After a push, how many answers still show the MR's previous head. */
  headLagReads: 0,
  /** How many answers after the one that creates an MR still say `preparing`. */
  preparingReads: 0,
  /** After an MR opens or one of its branches moves, how many answers say `checking`. */
  checkingReads: 0,
  /** After a push, how many answers say `approvals_syncing` where approvals are required. */
  approvalsSyncingReads: 0,
  /** How many requests pass before a merged MR's branch is deleted and its children are retargeted. */
  cleanUpAfterRequests: 0,
  /** How many requests pass before a rebase is done. */
  rebaseAfterRequests: 0,
  /** How many requests pass before the front of a train merges. Null waits for `advanceTrain`. */
  trainMergesAfterRequests: null as number | null,

  /** Requests for each user in a window. Null never runs out. */
  rateLimit: null as number | null,
  /** New notes for each user in a window. */
  noteLimit: null as number | null,
  /** The length of those windows, in real seconds. */
  rateLimitSeconds: 60,
  /** The longest page. GitLab's is 100. */
  maxPerPage: 100,
  /** False leaves the totals out of a list's headers, as GitLab does for long lists. */
  totals: true,
});

export type Settings = ReturnType<typeof defaultSettings>;
