import * as types from './value-types.js';

export interface Settings {
  /** Null means detect it. */
  trunk: string | null;
  /** Further trunks. Read them through `BranchPatterns`. */
  trunks: string[];
  remote: string;
  /** Null means the same as `remote`. */
  pushRemote: string | null;
  branch: { format: string; user: string | null };
  submit: { stackLinks: 'comment' | 'body' | 'both' | 'off'; draft: boolean; orderCheck: boolean };
  restack: { strategy: 'rebase' | 'merge' };
  merge: { method: 'squash' | 'merge' | 'rebase'; strategy: 'cascade' | 'together' | 'fast-forward' };
  tickets: {
    provider: 'git' | 'files' | 'github' | 'gitea' | 'gitlab' | 'jira' | 'linear' | 'none';
    /** In upper case. */
    keys: string[];
    url: string | null;
    required: boolean;
    /** For the `files` provider; null means detect it. */
    layout: string | null;
    folder: string | null;
  };
  /** The tracker's own name for each state; null means work it out. */
  ticketStates: Record<'todo' | 'doing' | 'review' | 'blocked' | 'done' | 'canceled', string | null>;
  /** Which automatic moves are on. */
  ticketMoves: Record<'doing' | 'review' | 'done', boolean>;
  jira: { url: string | null; email: string | null; issueType: string };
  linear: { apiUrl: string };
  /** Each is null until it is set. Read them through `namedForge`, which knows the older `github` too. */
  forge: { kind: string | null; apiUrl: string | null; repo: string | null; writesPerMinute: number | null };
  github: { repo: string | null; apiUrl: string | null };
  worktree: { root: string | null; postCreate: string | null };
  lane: { agent: string | null; tmux: boolean };
  /** `timeout` is in minutes. */
  ai: { agent: string | null; model: string | null; timeout: number };
}

export type SettingValue = string | number | boolean | string[] | null;

export interface Declaration<T = SettingValue> {
  type: types.ValueType<T>;
  default: T;
  description: string;
  variable?: string;
  /** A committed `.st.yml` is other people's input, and may not set this. */
  personal?: true;
  /** Why it is personal, unless that is to guard a token. */
  risk?: string;
}

/** One entry for each leaf of `Settings`, under its dotted name. */
type Table = {
  [Key in keyof Settings as Settings[Key] extends SettingValue ? Key : never]: Declaration<Settings[Key]>;
} & Section<'branch'> &
  Section<'submit'> &
  Section<'restack'> &
  Section<'merge'> &
  Section<'tickets'> &
  Section<'ticketStates'> &
  Section<'ticketMoves'> &
  Section<'jira'> &
  Section<'linear'> &
  Section<'forge'> &
  Section<'github'> &
  Section<'worktree'> &
  Section<'lane'> &
  Section<'ai'>;

type Section<Name extends keyof Settings> = {
  [Key in keyof Settings[Name] & string as `${Name}.${Key}`]: Declaration<Settings[Name][Key]>;
};

function stateName(state: string): Declaration<string | null> {
  return { type: types.label, default: null, description: `The tracker's own name for the state ${state}` };
}

function automaticMove(when: string): Declaration<boolean> {
  return { type: types.flag, default: true, description: `Whether a ticket moves ${when}` };
}

function commandLine(description: string): Declaration<string | null> {
  return { type: types.label, default: null, description, personal: true, risk: 'runs a command' };
}

const table: Table = {
  trunk: {
    type: types.branchName,
    default: null,
    description: 'The branch that stacks start from and land on; detected when not set',
  },
  trunks: {
    type: types.branchPatterns,
    default: [],
    description: 'Further trunks, as names or globs; an entry !name says that a branch is not one',
  },
  remote: {
    type: types.remoteName,
    default: 'origin',
    description: 'The remote that holds trunk and the pull requests',
  },
  pushRemote: {
    type: types.remoteName,
    default: null,
    description: 'The remote that branches are pushed to, when that is a fork',
  },
  'branch.format': {
    type: types.branchFormat,
    default: '{ticket}-{message}',
    description: 'The pattern for generated branch names, from {ticket}, {message}, {user} and {date}',
  },
  'branch.user': {
    type: types.namePart,
    default: null,
    description: 'What {user} stands for in branch.format',
  },
  'submit.stackLinks': {
    type: types.oneOf('comment', 'body', 'both', 'off'),
    default: 'comment',
    description: 'Where each pull request lists its stack: comment, body, both or off',
  },
  'submit.draft': {
    type: types.flag,
    default: false,
    description: 'Whether new pull requests open as drafts',
  },
  'restack.strategy': {
    type: types.oneOf('rebase', 'merge'),
    default: 'rebase',
    description: 'How a branch is put on its parent: rebase, or merge, which never needs a force-push',
  },
  'submit.orderCheck': {
    type: types.flag,
    default: false,
    description:
      'Whether each pull request has the status stitch/order, pending while one beneath it is open',
  },
  'merge.method': {
    type: types.oneOf('squash', 'merge', 'rebase'),
    default: 'squash',
    description: 'How a branch lands: squash, merge or rebase',
  },
  'merge.strategy': {
    type: types.oneOf('cascade', 'together', 'fast-forward'),
    default: 'cascade',
    description: 'How a stack of pull requests lands: cascade, together or fast-forward',
  },
  'tickets.provider': {
    type: types.oneOf('git', 'files', 'github', 'gitea', 'gitlab', 'jira', 'linear', 'none'),
    default: 'git',
    description: 'Where tickets live: git, files, github, gitea, gitlab, jira, linear or none',
  },
  'tickets.keys': {
    type: types.projectKeys,
    default: [],
    description:
      'Project keys whose ticket ids may be inferred from a branch name; new tickets go in the first',
  },
  'tickets.url': {
    type: types.ticketUrl,
    default: null,
    description: "The address of a ticket's page, with {id} for its id",
  },
  'tickets.required': {
    type: types.flag,
    default: false,
    description: 'Whether submit refuses a branch that has no ticket',
  },
  'tickets.layout': {
    type: types.oneOf('picoai', 'opentix', 'tk', 'stackydo', 'shai-tix', 'status-folders'),
    default: null,
    description: 'The layout of ticket files; detected when not set',
  },
  'tickets.folder': {
    type: types.innerFolder,
    default: null,
    description: "The folder of ticket files, from the root of the work tree; the layout's own when not set",
  },
  'ticketStates.todo': stateName('todo'),
  'ticketStates.doing': stateName('doing'),
  'ticketStates.review': stateName('review'),
  'ticketStates.blocked': stateName('blocked'),
  'ticketStates.done': stateName('done'),
  'ticketStates.canceled': stateName('canceled'),
  'ticketMoves.doing': automaticMove('to doing when a branch is created for it'),
  'ticketMoves.review': automaticMove('to review when a pull request for it is submitted'),
  'ticketMoves.done': automaticMove('to done when its last branch reaches trunk'),
  'jira.url': {
    type: types.apiUrl,
    default: null,
    description: 'The address of Jira, or of its API gateway for a scoped token',
    variable: 'ST_JIRA_URL',
    personal: true,
  },
  'jira.email': {
    type: types.label,
    default: null,
    description: 'The account that a Jira Cloud token belongs to; none for Data Center',
    variable: 'ST_JIRA_EMAIL',
    personal: true,
  },
  'jira.issueType': { type: types.label, default: 'Task', description: 'The type of new Jira issues' },
  'linear.apiUrl': {
    type: types.apiUrl,
    default: 'https://api.linear.app/graphql',
    description: "The address of Linear's API",
    variable: 'ST_LINEAR_API_URL',
    personal: true,
  },
  'forge.kind': {
    type: types.oneOf('github', 'gitea', 'gitlab'),
    default: null,
    description: 'The forge: github, gitea (Forgejo too) or gitlab; detected when not set',
    variable: 'ST_FORGE',
    personal: true,
  },
  'forge.apiUrl': {
    type: types.apiUrl,
    default: null,
    description: "The root of the forge's API; derived from the remote's URL when not set",
    variable: 'ST_FORGE_API_URL',
    personal: true,
  },
  'forge.repo': {
    type: types.repositoryPath,
    default: null,
    description: "The repository's path on the forge; read from the remote's URL when not set",
    variable: 'ST_FORGE_REPO',
    personal: true,
  },
  'forge.writesPerMinute': {
    type: types.count,
    default: null,
    description: "The most writes to the forge in any minute; the forge's published limits when not set",
  },
  'github.repo': {
    type: types.repositoryName,
    default: null,
    description: 'Like forge.repo, for GitHub only',
    variable: 'ST_GITHUB_REPO',
    personal: true,
  },
  'github.apiUrl': {
    type: types.apiUrl,
    default: null,
    description: 'Like forge.apiUrl, for GitHub only',
    variable: 'ST_GITHUB_API_URL',
    personal: true,
  },
  'worktree.root': {
    type: types.label,
    default: null,
    description: 'The folder for new worktrees; <repository>-worktrees beside the repository when not set',
    personal: true,
    risk: 'decides where files are written',
  },
  'worktree.postCreate': commandLine('A shell command to run in each new worktree'),
  'lane.agent': commandLine('The shell command that starts a coding agent in a lane, in place of ai.agent'),
  'lane.tmux': {
    type: types.flag,
    default: true,
    description: 'Whether lanes use tmux when it is installed',
  },
  'ai.agent': commandLine(
    'Your agent: claude, codex, gemini, opencode, or a shell command that reads a prompt',
  ),
  'ai.model': {
    type: types.modelName,
    default: null,
    description: "The model that ai.agent uses; the agent's own choice when not set",
    personal: true,
    risk: 'decides who is sent your code',
  },
  'ai.timeout': { type: types.minutes, default: 5, description: 'How many minutes an agent has to answer' },
};

/** Every setting, in the order that they are listed. */
export const SETTING_KEYS: ReadonlyMap<string, Declaration> = new Map(Object.entries(table));
