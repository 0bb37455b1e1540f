import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isGlob } from '../core/branch-pattern.js';
import { messageOf, StitchError, throwIfInterrupted } from '../core/errors.js';
import { shellWord } from '../core/text.js';
import { Git, outputOf, waitForInterruption } from './process.js';
import { HEADS, readRefs } from './refs.js';
import type { Repository } from './repository.js';

export interface PushUpdate {
  /** The full name of the ref on the remote. */
  ref: string;
  /** A commit id or a full local ref; null deletes. */
  source: string | null;
  /** What the remote must hold for the push to go through; null if the ref must not exist. */
  expected: string | null;
}

export interface PushOptions {
  noVerify?: boolean;
  /** Gives the local branch that is to have each pushed one as its upstream. */
  setUpstream?: (remoteName: string) => string;
}

/** Past this many, one wide pattern is cheaper than naming each branch. */
const MOST_REFSPECS = 200;
/** How many commits of a branch a shallow clone takes at first. */
export const FIRST_DEPTH = 16;

export function trackingRef(remote: string, branch: string): string {
  return `refs/remotes/${remote}/${branch}`;
}

/** The remote's URL after `insteadOf`, then as configured. Empty when there is no such remote. */
export async function remoteUrls(repo: Repository, remote: string): Promise<string[]> {
  const urls = await Promise.all([
    repo.git.optional(['remote', 'get-url', '--', remote]),
    repo.git.optional(['config', '--get', `remote.${remote}.url`]),
  ]);
  return [...new Set(urls.filter((url) => url !== null))];
}

/** Brings the tracking refs of these branches up to date, and removes those that the remote has lost. */
export async function fetchBranches(
  repo: Repository,
  remote: string,
  branches: string[],
  otherRefspecs: string[] = [],
): Promise<void> {
  if (branches.length === 0) return;
  if (!isShallow(repo)) return fetchAndPrune(repo, remote, branches, [], otherRefspecs);
  if (otherRefspecs.length > 0) await fetchRefs(repo, remote, otherRefspecs, ['--prune']);
  // Fetching a branch that does not meet what is here would bring its whole history.
  const known = await readRefs(
    repo.git,
    branches.map((name) => trackingRef(remote, name)),
  );
  const fresh = branches.filter((name) => !known.has(trackingRef(remote, name)));
  if (fresh.length < branches.length)
    await fetchAndPrune(
      repo,
      remote,
      branches.filter((name) => !fresh.includes(name)),
    );
  if (fresh.length > 0) await fetchAndPrune(repo, remote, fresh, [`--depth=${FIRST_DEPTH}`]);
}

export function isShallow(repo: Repository): boolean {
  return existsSync(join(repo.commonDir, 'shallow'));
}

export function refspecsFor(remote: string, branches: string[]): string[] {
  return (branches.length > MOST_REFSPECS ? ['*'] : [...new Set(branches)]).map((name) =>
    refspecFor(remote, name),
  );
}

/**
 * For one branch, or for all that begin as a glob does. It is always a pattern, which may match nothing where a
 * missing name would be an error. A name's star stands inside `heads`, since `main*` would bring `maintenance` too.
 */
export function refspecFor(remote: string, branch: string): string {
  if (!isGlob(branch)) return `+refs/h*eads/${branch}:refs/r*emotes/${remote}/${branch}`;
  const pattern = branch.replace(/[*?[].*/s, '*');
  return `+${HEADS}${pattern}:${trackingRef(remote, pattern)}`;
}

async function fetchAndPrune(
  repo: Repository,
  remote: string,
  branches: string[],
  flags: string[] = [],
  otherRefspecs: string[] = [],
): Promise<void> {
  const fetch = (wanted: string[]): Promise<void> =>
    fetchRefs(repo, remote, [...refspecsFor(remote, wanted), ...otherRefspecs], ['--prune', ...flags]);
  await fetch(branches).catch((error: unknown) => {
    // The tracking ref of a deleted `fix` stands in the way of `fix/a`, and only a wider prune removes it.
    if (!/exists; cannot create/.test(messageOf(error))) throw error;
    return fetch(['*']);
  });
}

export async function fetchRefs(
  repo: Repository,
  remote: string,
  refspecs: string[],
  flags: string[] = isShallow(repo) ? [`--depth=${FIRST_DEPTH}`] : [],
): Promise<void> {
  const fixed = [
    '--no-tags',
    '--no-prune-tags',
    '--no-recurse-submodules',
    '--no-write-fetch-head',
    '--refmap=',
  ];
  const args = ['fetch', '--progress', ...fixed, ...flags, '--', remote, ...refspecs];
  let result = await transfer(repo, `Fetching ${remote}`, args);
  // Another process, such as an editor, fetched the same refs at the same moment.
  if (!result.ok && /cannot lock ref/.test(result.output))
    result = await transfer(repo, `Fetching ${remote}`, args);
  // With a depth, git fails without a word when no pattern matches.
  const foundNothing = result.output === SILENT_FAILURE && flags.some((flag) => flag.startsWith('--depth'));
  if (result.ok || foundNothing) return;
  throw new StitchError('failed', `Fetching from ${remote} failed:\n${result.output}`, {
    hints: ['check the network and your access with `git ls-remote`, then run the command again'],
  });
}

/** Updates all the refs or none, each only if the remote still holds what is expected. It fails with a `PushError`. */
export async function pushRefs(
  repo: Repository,
  remote: string,
  updates: PushUpdate[],
  options: PushOptions = {},
): Promise<void> {
  if (updates.length === 0) return;
  const result = await transfer(repo, `Pushing to ${remote}`, [
    'push',
    '--progress',
    '--no-follow-tags',
    ...(updates.length > 1 ? ['--atomic'] : []),
    ...(options.noVerify ? ['--no-verify'] : []),
    ...(options.setUpstream ? ['--set-upstream'] : []),
    ...updates.map(({ ref, expected }) => `--force-with-lease=${ref}:${expected ?? ''}`),
    '--',
    remote,
    ...updates.map(({ ref, source }) => `${source ?? ''}:${ref}`),
  ]);
  if (result.ok) return;
  throw new PushError(remote, result.output);
}

export class PushError extends StitchError {
  /** `stale`: the remote did not hold what was expected. `declined_here`: the pre-push hook refused. */
  readonly reason: 'stale' | 'rejected' | 'not_atomic' | 'declined_here' | 'other';
  /** The remote took it, and git failed afterwards. */
  readonly wasTaken: boolean;
  /** The remote lets a branch only move forward. */
  readonly deniesForce: boolean;

  constructor(remote: string, output: string) {
    const wasTaken = ACCEPTED_REF.test(output);
    const reason = wasTaken ? 'other' : reasonForFailedPush(output);
    const stale = reason === 'stale';
    const deniesForce = reason === 'rejected' && FORCE_DENIED.test(output);
    const failure = wasTaken ? `${remote} took the push, but git then failed` : `Pushing to ${remote} failed`;
    super(
      stale ? 'refused' : 'failed',
      `${stale ? `${remote} changed while Stitch was working` : failure}:\n${output}`,
      {
        hints: [stale ? 'see what is new with `st sync`' : 'fix the cause, then run the command again'],
        details: { stale, reason },
      },
    );
    this.reason = reason;
    this.wasTaken = wasTaken;
    this.deniesForce = deniesForce;
  }
}

export function isStalePush(error: unknown): boolean {
  return error instanceof PushError && error.reason === 'stale';
}

function reasonForFailedPush(output: string): PushError['reason'] {
  // The second is the remote's own word for it, when two pushes arrive together.
  if (
    /\(stale info\)|cannot lock ref .*(but expected|File exists|unable to resolve|already exists)/.test(
      output,
    )
  )
    return 'stale';
  if (output.includes('[remote rejected]')) return 'rejected';
  if (output.includes('does not support --atomic')) return 'not_atomic';
  // Git says no more than this when the pre-push hook fails.
  return output.includes('failed to push some refs') ? 'declined_here' : 'other';
}

const ACCEPTED_REF = /^ [ *+-] (\[new |\[deleted\]|[0-9a-f]+\.\.)/m;
/** Git's own words, and those of the forges' branch protection. */
const FORCE_DENIED =
  /denying non-fast-forward|\(non-fast-forward\)|(cannot|not allowed to|protected from) force[- ]push/i;
const SILENT_FAILURE = 'git exited with 1';
const PROGRESS_LINE = /^(remote: )?(\w+ (objects|deltas):|Delta compression|Total \d|\s*$)/;

async function transfer(
  repo: Repository,
  label: string,
  args: string[],
): Promise<{ ok: boolean; output: string }> {
  const { host, git } = repo;
  throwIfInterrupted(host.signal);
  await refuseFolder(repo, args[args.indexOf('--') + 1] ?? '');
  host.reporter.progress(label, true);
  host.reporter.debug(`git ${args.join(' ')}`);
  const { simpleGit } = await import('simple-git');
  // Git's messages are read here. LANGUAGE picks theirs, and leaves hooks the rest of the locale.
  const env = { ...git.env, LANGUAGE: 'en', ...(host.interactive ? {} : { GIT_TERMINAL_PROMPT: '0' }) };
  let output = '';
  const ending = { isKilled: false };
  const client = simpleGit({
    baseDir: git.cwd,
    abort: host.signal,
    // The environment is the user's own, and holds their SSH command and credential helper.
    allowEnvironment: Object.keys(env),
    allowConfig: ['*'],
    unsafe: { allowUnsafeConfigEnvCount: true },
    progress: ({ stage, progress }) => host.reporter.progress(`${label}: ${stage} ${progress}%`),
    errors: (error, { exitCode, stdOut, stdErr }) => {
      ending.isKilled = !Number.isInteger(exitCode) || exitCode < 0;
      // A hook may give its reason on either stream.
      output = Buffer.concat([...stdOut, ...stdErr]).toString();
      return error ?? (exitCode === 0 ? undefined : Buffer.from(`git exited with ${exitCode}`));
    },
  }).env(env);
  try {
    await client.raw(args);
    return { ok: true, output: '' };
  } catch (error) {
    if (ending.isKilled) await waitForInterruption(host);
    throwIfInterrupted(host.signal);
    const lines = stripVTControlCharacters(output || messageOf(error))
      .split(/[\r\n]+/)
      .filter((line) => !PROGRESS_LINE.test(line));
    return { ok: false, output: withoutCredentials(lines.map((line) => line.trimEnd()).join('\n')) };
  }
}

/** Git takes a name that is no remote for a folder. `.st.yml` could so name a committed repository, with hooks. */
async function refuseFolder(repo: Repository, remote: string): Promise<void> {
  const folders = [repo.root ?? repo.git.cwd, repo.git.cwd];
  const isPath = folders.some((at) =>
    ['', '.git', '.bundle'].some((end) => existsSync(join(at, remote + end))),
  );
  if (!isPath || (await remoteUrls(repo, remote)).length > 0) return;
  throw new StitchError('invalid', `There is no remote named ${remote}.`, {
    hints: ['see which setting names it with `st config`'],
  });
}

function withoutCredentials(text: string): string {
  return text.replace(/(https?:\/\/)[^/@\s]+@/g, '$1');
}

/** Null if the remote answers; otherwise the first line of what git said. It never asks for a password. */
export async function whyUnreachable(
  { git, host }: Repository,
  remote: string,
  signal: AbortSignal,
): Promise<string | null> {
  const impatient = new Git({ ...host, signal }, git.cwd, { ...git.env, GIT_TERMINAL_PROMPT: '0' });
  const result = await impatient.attempt(['ls-remote', '--', remote, 'HEAD'], { forUser: true });
  return result.code === 0 ? null : (outputOf(result).split('\n')[0] ?? '');
}

/** For a hint. Git would read `+name` as a forced push of `name`. */
export function pushCommand(remote: string, branch: string, remoteName = branch): string {
  const refspec =
    (branch.startsWith('+') ? HEADS : '') + branch + (remoteName === branch ? '' : `:${remoteName}`);
  return `git push ${shellWord(remote)} ${shellWord(refspec)}`;
}
