// Every tracker, and what is known of it before it is loaded.
import type { Settings } from '../config/settings.js';
import { StitchError } from '../core/errors.js';
import { parseBuiltInId } from './git/id.js';
import type { InFiles, InRef, IssueForge, OnNetwork, Tracker } from './tracker.js';

export interface TrackerTraits {
  /** Automatic moves stay queued until `st ticket reconcile`. */
  waitsForReconcile?: boolean;
  /** Its ids start with one of `tickets.keys`. */
  hasProjectKeys?: boolean;
  hasClaims?: boolean;
  /** False for an id that is certainly not its own. Left out, only the tracker can tell. */
  mayOwn?(id: string): boolean;
  /** True for an id of its own that nobody would mean as a mere name. */
  isSurelyId?(text: string): boolean;
  /** What people leave off the start of its ids. */
  idPrefix?: string;
}

/** Where the tickets live decides what opening the tracker takes, and how its writes are undone. */
export type TrackerEntry = TrackerTraits &
  (
    | { livesIn: 'ref'; open(place: InRef): Promise<Tracker & { tip: string | null }> }
    | { livesIn: 'files'; open(place: InFiles): Promise<Tracker> }
    | { livesIn: 'network'; open(place: OnNetwork): Promise<Tracker> }
    | { livesIn: 'nowhere'; open(): never }
  );

const isBuiltInId = (text: string): boolean => parseBuiltInId(text) !== null;

function issuesOn(forge: IssueForge): TrackerEntry {
  return {
    livesIn: 'network',
    isSurelyId: (text) => /^#\d+$/.test(text),
    open: async (place) => (await import('./forge-issues/issues-tracker.js')).openIssuesTracker(place, forge),
  };
}

const TRACKERS: Record<Settings['tickets']['provider'], TrackerEntry> = {
  git: {
    livesIn: 'ref',
    hasClaims: true,
    mayOwn: isBuiltInId,
    isSurelyId: isBuiltInId,
    idPrefix: 'T-',
    open: async (place) => new (await import('./git/git-tracker.js')).GitTracker(place),
  },
  files: {
    livesIn: 'files',
    waitsForReconcile: true,
    open: async (place) => (await import('./files/files-tracker.js')).openFilesTracker(place),
  },
  github: issuesOn({
    id: 'github',
    name: 'GitHub',
    // A name of dots alone would climb out of the route that it is put in.
    repoPath: /\w[\w-]*\/(?!\.+[#/])[\w.-]+/,
    issuesPath: '/issues/',
    hasCloseReasons: true,
  }),
  gitea: issuesOn({
    id: 'gitea',
    name: 'Gitea',
    repoPath: /\w[\w.-]*\/(?!\.+[#/])[\w.-]+/,
    issuesPath: '/issues/',
    hasCloseReasons: false,
  }),
  gitlab: issuesOn({
    id: 'gitlab',
    name: 'GitLab',
    repoPath: /\.?\w[\w.-]*(?:\/\.?\w[\w.-]*)+/,
    issuesPath: '/-/(?:issues|work_items)/',
    hasCloseReasons: false,
  }),
  jira: {
    livesIn: 'network',
    hasProjectKeys: true,
    open: async (place) => (await import('./jira/jira-tracker.js')).openJiraTracker(place),
  },
  linear: {
    livesIn: 'network',
    hasProjectKeys: true,
    open: async (place) => (await import('./linear/linear-tracker.js')).openLinearTracker(place),
  },
  none: {
    livesIn: 'nowhere',
    mayOwn: () => false,
    open() {
      throw new StitchError('invalid', 'There is no tracker, as tickets.provider is none.', {
        hints: ['choose one with `st config set tickets.provider <name>`'],
      });
    },
  },
};

/** The traits of the tracker that the settings name. */
export function trackerOf({ settings }: { settings: Settings }): TrackerEntry {
  return TRACKERS[settings.tickets.provider];
}
