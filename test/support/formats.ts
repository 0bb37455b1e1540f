import { execFileSync } from 'node:child_process';

/** How every repository of this run stores refs: `TEST_REF_FORMAT=reftable` needs git 2.45. */
export const REF_FORMAT = process.env.TEST_REF_FORMAT || 'files';

/** How every repository of this run names objects: `TEST_OBJECT_FORMAT=sha256`. */
export const OBJECT_FORMAT = process.env.TEST_OBJECT_FORMAT || 'sha1';

/** Makes `git init` and `git clone` use those formats. */
export const FORMAT_ENV = { GIT_DEFAULT_REF_FORMAT: REF_FORMAT, GIT_DEFAULT_HASH: OBJECT_FORMAT };

/** An older git ignores a ref format that it does not know, and the run would then prove nothing. */
export function requireFormats(dir: string, env: Record<string, string>) {
  const git = (...args: string[]) => execFileSync('git', args, { cwd: dir, env }).toString().trim();
  const refs = git('config', '--local', '--default=files', '--get', 'extensions.refStorage');
  const objects = git('rev-parse', '--show-object-format');
  if (refs !== REF_FORMAT || objects !== OBJECT_FORMAT)
    throw new Error(
      `This run is for ${REF_FORMAT} and ${OBJECT_FORMAT}, but ${git('--version')} made a repository with ${refs} and ${objects}.`,
    );
}

/** The file in the git folder with which git locks this ref. Reftable has one for all. */
export function lockOf(ref: string) {
  return REF_FORMAT === 'reftable' ? 'reftable/tables.list.lock' : `${ref}.lock`;
}

/** An id of the right length that names no object. */
export function madeUpId(digit: number) {
  return `${digit}`.repeat(OBJECT_FORMAT === 'sha256' ? 64 : 40);
}
