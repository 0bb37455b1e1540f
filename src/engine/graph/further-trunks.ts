// Which branches are trunks besides the default one.
import { join } from 'node:path';
import { BranchPatterns } from '../../core/branch-pattern.js';
import { readTextIfPresent, writeFileAtomically } from '../../core/files.js';
import { parseJsonObject } from '../../core/json.js';
import { arrayOf, text } from '../../core/shape.js';
import { shellWord } from '../../core/text.js';
import { HEADS, readReflogs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import type { Project } from '../project.js';

const LEARNT_VERSION = 1;
const WORDS =
  'main|master|trunk|develop|development|dev|staging|production|prod|stable|maint|maintenance|release|lts';
const VERSION = String.raw`v?\d+([._-](\d+|x))*`;
const USUAL_NAME = new RegExp(
  [
    WORDS,
    `(releases?|rel|stable|support|maint|maintenance|lts)[/_-]${VERSION}`,
    `${VERSION}-(stable|maint|maintenance|lts|release)`,
    String.raw`v?\d+(\.\d+)*\.x|v\d+(\.\d+)*|\d+\.\d+`,
  ]
    .map((form) => `^(${form})$`)
    .join('|'),
  'i',
);

/** A dry run stores nothing, but must plan as if it had. */
const learntInThisRun = new WeakMap<Repository, string[]>();

/** Such as `develop`, `release/1.x` or `3.12`, unless the `trunks` setting denies it. */
export function hasLongLivedName(project: Project, name: string): boolean {
  return USUAL_NAME.test(name) && !isDeniedAsTrunk(project, name);
}

export function isDeniedAsTrunk({ settings }: Project, name: string): boolean {
  return new BranchPatterns(settings.trunks).excludes(name);
}

/**
 * How Stitch brought a local branch about, by its reflog; null if it did not. `meta.pushed` would not tell, as a
 * sync sets that for any tracked branch.
 */
export async function originOf({ git }: Repository, branch: string): Promise<'created' | 'got' | null> {
  const message = (await readReflogs(git, [HEADS + branch])).at(-1)?.message ?? '';
  const command = /^st:? (\w+)/.exec(message)?.[1];
  if (command === undefined) return null;
  return ['get', 'track', 'sync', 'checkout', 'undo'].includes(command) ? 'got' : 'created';
}

/** Those of the setting, and those that the forge has shown to be trunks. */
export function furtherTrunks({ repo, settings }: Project): BranchPatterns {
  return new BranchPatterns([...settings.trunks, ...learntTrunks(repo)]);
}

export function learntTrunks(repo: Repository): string[] {
  const stored = parseJsonObject(readTextIfPresent(learntPath(repo)) ?? '');
  const names = stored?.version === LEARNT_VERSION && arrayOf(text)(stored.names) ? stored.names : [];
  return learntInThisRun.get(repo) ?? names;
}

/** Like a tracking ref, this is knowledge of the remote, and so no part of an operation. */
export function noteWhetherTrunk(repo: Repository, name: string, isTrunk: boolean, dryRun: boolean): void {
  const before = learntTrunks(repo);
  if (before.includes(name) === isTrunk) return;
  const names = isTrunk ? [...before, name] : before.filter((other) => other !== name);
  if (dryRun) learntInThisRun.set(repo, names);
  else writeFileAtomically(learntPath(repo), JSON.stringify({ version: LEARNT_VERSION, names }));
}

function learntPath({ stateDir }: Repository): string {
  return join(stateDir, 'trunks.json');
}

export function addTrunkHint(name: string): string {
  return `stack on it with \`st trunk --add ${shellWord(name)}\``;
}

export function denyTrunkHint(name: string): string {
  return `if it is an ordinary branch, say so with \`st trunk --remove ${shellWord(name)}\``;
}
