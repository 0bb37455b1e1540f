// Recognises a branch that is nobody's work in progress, where no setting names it as a trunk.
import { StitchError } from '../../core/errors.js';
import { parseIdent } from '../../git/commit.js';
import { authorIdent } from '../../git/config.js';
import { readLog, type LoggedCommit } from '../../git/log.js';
import { readRefs } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';
import {
  addTrunkHint,
  denyTrunkHint,
  hasLongLivedName,
  isDeniedAsTrunk,
  originOf,
} from './further-trunks.js';
import type { Stacks } from './stacks.js';

export interface Sharing {
  /** Completes "It looks like a trunk: ...". */
  reason: string;
  /** False where it could as well be one colleague's work. */
  isPlain: boolean;
}

/** A branch that has had a PR, or stands on other work, is work itself. */
export function mayBeUnlistedTrunk(stacks: Stacks, branch: string): boolean {
  if (stacks.isTrunk(branch) || isDeniedAsTrunk(stacks.project, stacks.remoteNameOf(branch))) return false;
  if (!stacks.isTracked(branch)) return true;
  return stacks.meta(branch).pr === null && !stacks.isTracked(stacks.parentOf(branch));
}

/** Judges by its name and by its commits as last fetched, so it uses no network. */
export async function findSharing(stacks: Stacks, branch: string): Promise<Sharing | null> {
  if (!mayBeUnlistedTrunk(stacks, branch)) return null;
  const { project } = stacks;
  const { remote } = project.settings;
  const name = stacks.remoteNameOf(branch);
  const [tip] = (await readRefs(project.repo.git, [trackingRef(remote, name)])).values();
  if (tip === undefined) return null;
  const origin = stacks.isTracked(branch) ? await originOf(project.repo, branch) : null;
  if (origin === 'created') return null;
  if (hasLongLivedName(project, name))
    return { reason: `it is on ${remote}, under a name that long-lived branches have`, isPlain: true };

  const { commits, others } = await readAuthorship(stacks, branch, tip);
  const own = new Set(commits.map(({ oid }) => oid));
  const sideMerges = commits.filter(({ parents }) => parents.slice(1).some((oid) => own.has(oid)));
  // Whoever made the first commit owns the branch, whoever has helped since.
  const isOthers = others.includes(commits.at(-1) as LoggedCommit);
  if (sideMerges.some((merge) => isOthers || isMergeOfPullRequest(merge)))
    return { reason: `other branches have been merged into it on ${remote}`, isPlain: true };
  if (!isOthers || origin === 'got') return null;
  if (new Set(others.map(({ email }) => email)).size > 1)
    return { reason: `on ${remote} it holds commits by several other people`, isPlain: true };
  if (others.length < commits.length) return null;
  return { reason: `on ${remote} it holds only commits by ${others[0]?.author}`, isPlain: false };
}

/** The commits of `tip` that the branch's trunk lacks, newest first, and those of them that are not the user's. */
export async function readAuthorship(
  stacks: Stacks,
  branch: string,
  tip: string,
): Promise<{ commits: LoggedCommit[]; others: LoggedCommit[] }> {
  const { git } = stacks.project.repo;
  const stacked = stacks.isTracked(branch) ? [] : stacks.all().filter((name) => stacks.meta(name).pr);
  const above = new Set(stacks.descendantsOf(branch));
  const known = stacked.filter((name) => !above.has(name)).slice(0, MOST_EXCLUDED);
  const excluded = [...stacks.trunkTips(), ...known.map((name) => stacks.head(name))];
  const [commits, ident] = await Promise.all([
    readLog(git, ['--topo-order', tip, '--not', ...excluded]),
    authorIdent(git),
  ]);
  if (ident === null) return { commits, others: [] };
  const me = parseIdent(Buffer.from(ident, 'latin1').toString());
  const isMine = ({ author, email }: LoggedCommit): boolean =>
    author === me.name || email.toLowerCase() === me.email.toLowerCase();
  return { commits, others: commits.filter((commit) => !isMine(commit)) };
}

/** Keeps a command line within what Windows allows. */
const MOST_EXCLUDED = 400;

function isMergeOfPullRequest({ subject, body }: LoggedCommit): boolean {
  return /^Merge pull request |^See merge request /m.test(`${subject}\n${body}`);
}

export function looksLikeTrunk(branch: string, reason: string): string {
  return `${branch} looks like a trunk: ${reason}.`;
}

export function unlistedTrunkError(branch: string, reason: string, outcome?: string): StitchError {
  return new StitchError('refused', looksLikeTrunk(branch, reason), {
    outcome,
    hints: [addTrunkHint(branch), denyTrunkHint(branch)],
    details: { branch },
  });
}
