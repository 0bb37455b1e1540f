import type { Git, GitResult, RunOptions } from './process.js';
import { WAIT_FOR_REF_LOCKS } from './refs.js';

export interface CommitFlags {
  /** Null keeps the message when amending, and otherwise opens the editor. */
  message: string | null;
  amend: boolean;
  edit: boolean;
  noVerify: boolean;
  allowEmpty: boolean;
}

/** An ordinary `git commit`, with the user's hooks, editor and signing. */
export function commitAsUser(
  git: Git,
  flags: CommitFlags,
  options: Pick<RunOptions, 'env' | 'onStart'>,
): Promise<GitResult> {
  const opensEditor = flags.edit || (flags.message === null && !flags.amend);
  git.host.reporter.progress(opensEditor ? '' : 'Committing');
  const args = [
    ...WAIT_FOR_REF_LOCKS,
    'commit',
    '--quiet',
    ...(flags.amend ? ['--amend'] : []),
    ...(flags.allowEmpty ? ['--allow-empty'] : []),
    ...(flags.noVerify ? ['--no-verify'] : []),
    ...(flags.message === null ? [] : [`--message=${flags.message}`]),
    opensEditor ? '--edit' : '--no-edit',
  ];
  return git.attempt(args, { ...options, forUser: true, terminal: opensEditor });
}
