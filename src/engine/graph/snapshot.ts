import { BranchPatterns } from '../../core/branch-pattern.js';
import { StitchError } from '../../core/errors.js';
import { shellWord } from '../../core/text.js';
import { HEADS, listRefs, readReflogs, readRefs, type Ref } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';
import type { Project } from '../project.js';
import { furtherTrunks, hasLongLivedName, isDeniedAsTrunk, originOf } from './further-trunks.js';
import { METADATA, parseMetadata, type BranchMeta, type MetadataProblem } from './metadata.js';

/** The refs that describe the stacks, at one moment. */
export interface Snapshot {
  /** The default one first, each with its last fetched tip on the remote. */
  trunks: Map<string, string | null>;
  /** The built-in tracker's commit. */
  ticketsTip: string | null;
  /** Null while HEAD is detached. */
  current: string | null;
  heads: Map<string, string>;
  /** For each branch that is checked out, its worktree's folder. */
  checkedOutIn: Map<string, string>;
  records: Map<string, { oid: string; parsed: BranchMeta | MetadataProblem }>;
  /** Tracked branches that were renamed with plain git: old name to new. */
  renames: Map<string, string>;
}

export const TICKETS_REF = 'refs/st/tickets';
/** Names trunk when no setting does. Import writes it, as undo can reverse a ref but not a setting. */
export const TRUNK_REF = 'refs/stax/trunk';
const USUAL_TRUNKS = ['main', 'master'];

export async function readSnapshot(project: Project): Promise<Snapshot> {
  const { repo, settings } = project;
  const further = furtherTrunks(project);
  const named = [...(settings.trunk ? [settings.trunk] : []), ...further.names, ...further.globs];
  const remoteRefs = ['HEAD', ...USUAL_TRUNKS, ...named].map((name) => trackingRef(settings.remote, name));
  const refs = await listRefs(repo.git, [HEADS, METADATA, TRUNK_REF, TICKETS_REF, ...remoteRefs]);

  const heads: Snapshot['heads'] = new Map();
  const checkedOutIn: Snapshot['checkedOutIn'] = new Map();
  const records: Snapshot['records'] = new Map();
  const others = new Map<string, Ref>();
  let current: string | null = null;
  for (const ref of refs) {
    if (ref.name.startsWith(METADATA)) {
      records.set(ref.name.slice(METADATA.length), { oid: ref.oid, parsed: parseMetadata(ref.blob) });
    } else if (!ref.name.startsWith(HEADS)) {
      others.set(ref.name, ref);
    } else if (ref.target === null) {
      const name = ref.name.slice(HEADS.length);
      heads.set(name, ref.oid);
      if (ref.worktree) checkedOutIn.set(name, ref.worktree);
      if (ref.isHead) current = name;
    }
  }

  const trunk = detectTrunk(project, heads, records, others);
  const remoteTrunk = await readRemoteTrunk(project, trunk, others, remoteRefs);
  if (!heads.has(trunk) && remoteTrunk === null) throw missingTrunk(trunk, heads.size);
  const trunks = new Map([[trunk, remoteTrunk]]);
  const listed = new BranchPatterns(settings.trunks);
  const remoteHeads = remoteHeadsIn(others, settings.remote);
  for (const name of [...heads.keys(), ...remoteHeads.keys()]
    .filter((each) => further.matches(each))
    .sort()) {
    // What was learnt from the forge holds only while the remote has the branch.
    if (name !== trunk && (remoteHeads.has(name) || listed.matches(name)))
      trunks.set(name, remoteHeads.get(name) ?? null);
  }
  for (const [name, tip] of await findEvidentTrunks(project, trunks, heads, records)) trunks.set(name, tip);
  for (const name of trunks.keys()) records.delete(name);
  const renames = await findRenames(project, trunks, heads, records);
  const ticketsTip = others.get(TICKETS_REF)?.oid ?? null;
  return { trunks, ticketsTip, current, heads, checkedOutIn, records, renames };
}

/**
 * Branches of the remote that the stored stacks show to be trunks: a parent that exists only there, and one with a
 * long-lived name and no PR that Stitch did not create. It starts git only if there is a candidate.
 */
async function findEvidentTrunks(
  project: Project,
  trunks: Snapshot['trunks'],
  heads: Snapshot['heads'],
  records: Snapshot['records'],
): Promise<Map<string, string>> {
  const candidates = new Set<string>();
  for (const [name, { parsed }] of records) {
    if ('reason' in parsed || trunks.has(name)) continue;
    const { parent, pr } = parsed;
    if (records.has(parent) && !trunks.has(parent)) continue;
    if (pr === null && hasLongLivedName(project, name) && (await originOf(project.repo, name)) !== 'created')
      candidates.add(name);
    if (parent === '' || trunks.has(parent) || !heads.has(name)) continue;
    if (heads.has(parent) ? hasLongLivedName(project, parent) : !isDeniedAsTrunk(project, parent))
      candidates.add(parent);
  }
  const prefix = trackingRef(project.settings.remote, '');
  const tips = await readRefs(
    project.repo.git,
    [...candidates].map((name) => prefix + name),
  );
  return new Map([...tips].map(([ref, oid]) => [ref.slice(prefix.length), oid]));
}

function remoteHeadsIn(refs: Map<string, Ref>, remote: string): Map<string, string> {
  const prefix = trackingRef(remote, '');
  const branches = [...refs.values()].filter(
    ({ name, target }) => name.startsWith(prefix) && target === null,
  );
  return new Map(branches.map(({ name, oid }) => [name.slice(prefix.length), oid]));
}

function detectTrunk(
  { settings }: Project,
  heads: Snapshot['heads'],
  records: Snapshot['records'],
  others: Map<string, Ref>,
): string {
  const remotePrefix = trackingRef(settings.remote, '');
  const remoteDefault = others.get(`${remotePrefix}HEAD`)?.target?.slice(remotePrefix.length);
  const untracked = [...heads.keys()].filter((name) => !records.has(name));
  const trunk =
    settings.trunk ||
    others.get(TRUNK_REF)?.blob?.toString().trim() ||
    (remoteDefault && !records.has(remoteDefault) ? remoteDefault : undefined) ||
    USUAL_TRUNKS.find((name) => heads.has(name)) ||
    USUAL_TRUNKS.find((name) => others.has(remotePrefix + name)) ||
    (untracked.length === 1 ? untracked[0] : undefined);
  if (trunk) return trunk;
  throw missingTrunk(null, heads.size);
}

async function readRemoteTrunk(
  { repo, settings }: Project,
  trunk: string,
  others: Map<string, Ref>,
  alreadyAsked: string[],
): Promise<string | null> {
  const name = trackingRef(settings.remote, trunk);
  const listed = [...others.values()].find((ref) => ref.name === name || ref.target === name);
  if (listed || alreadyAsked.includes(name)) return listed?.oid ?? null;
  return (await readRefs(repo.git, [name])).get(name) ?? null;
}

function missingTrunk(trunk: string | null, branchCount: number): StitchError {
  if (branchCount === 0) {
    return new StitchError('invalid', 'This repository has no branch yet.', {
      hints: ['make a first commit with `git commit`, or fetch trunk with `git fetch`'],
    });
  }
  const message = trunk
    ? `The trunk branch ${shellWord(trunk)} does not exist.`
    : 'Stitch cannot tell which branch is trunk.';
  return new StitchError('invalid', message, { hints: ['name it with `st init --trunk <branch>`'] });
}

/** `git branch -m` leaves the metadata under the old name, and a line in the new name's reflog. */
async function findRenames(
  { repo }: Project,
  trunks: Snapshot['trunks'],
  heads: Snapshot['heads'],
  records: Snapshot['records'],
): Promise<Map<string, string>> {
  const renames = new Map<string, string>();
  const orphans = new Set([...records.keys()].filter((name) => !heads.has(name)));
  if (orphans.size === 0) return renames;
  const untracked = [...heads.keys()].filter((name) => !trunks.has(name) && !records.has(name));
  const taken = new Set<string>();
  for (const { ref, message } of await readReflogs(
    repo.git,
    untracked.map((name) => HEADS + name),
  )) {
    const oldName = /^Branch: renamed refs\/heads\/(\S+) to /.exec(message)?.[1];
    if (oldName === undefined || !orphans.has(oldName) || renames.has(oldName) || taken.has(ref)) continue;
    renames.set(oldName, ref.slice(HEADS.length));
    taken.add(ref);
  }
  return renames;
}
