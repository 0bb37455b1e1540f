import type { Git } from './process.js';

export const HEADS = 'refs/heads/';

export interface Ref {
  name: string;
  oid: string;
  /** The ref that a symbolic ref points at. */
  target: string | null;
  isHead: boolean;
  /** The folder of the worktree that has this branch checked out. */
  worktree: string | null;
  /** The contents, when the ref points at a blob. */
  blob: Buffer | null;
}

export interface RefUpdate {
  ref: string;
  /** The value that the ref must hold; null if it must not exist. Left out, any value will do. */
  before?: string | null;
  after: string | null;
}

/** Git's own tenth of a second is too short beside an IDE that fetches or packs refs. */
export const WAIT_FOR_REF_LOCKS = ['-c', 'core.filesRefLockTimeout=1000', '-c', 'reftable.lockTimeout=1000'];

const IF_BLOB = '%(if:equals=blob)%(objecttype)%(then)%(raw:size)%00%(raw)%(else)%00%(end)';
const FORMAT = `%(refname)%00%(objectname)%00%(symref)%00%(HEAD)%00%(worktreepath)%00${IF_BLOB}`;

export function isObjectId(text: unknown): text is string {
  return typeof text === 'string' && /^[0-9a-f]{40}([0-9a-f]{24})?$/.test(text);
}

/** Every ref under the prefixes, with blob contents, from one process. */
export async function listRefs(git: Git, prefixes: string[]): Promise<Ref[]> {
  const output = await git.bytes(['for-each-ref', `--format=${FORMAT}`, ...prefixes]);
  const refs: Ref[] = [];
  // One character for each byte, so that a blob's size also counts characters.
  const text = output.toString('latin1');
  const header = /([^\0]*)\0([^\0]*)\0([^\0]*)\0([^\0]*)\0([^\0]*)\0(\d*)\0/y;
  for (let found = header.exec(text); found; found = header.exec(text)) {
    const size = Number(found[6]);
    refs.push({
      name: decoded(found[1]) ?? '',
      oid: found[2] ?? '',
      target: decoded(found[3]),
      isHead: found[4] === '*',
      worktree: decoded(found[5]),
      blob: found[6] === '' ? null : output.subarray(header.lastIndex, header.lastIndex + size),
    });
    header.lastIndex += size + 1;
  }
  return refs;
}

function decoded(bytes: string | undefined): string | null {
  if (!bytes) return null;
  return /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

/** The values of those of the named refs that exist. */
export async function readRefs(git: Git, names: string[]): Promise<Map<string, string>> {
  if (names.length === 0) return new Map();
  // Exact names while they fit on a command line. `rev-parse` would also accept a tag of that name.
  const patterns =
    names.length <= 100 ? names : [...new Set(names.map((name) => name.split('/', 2).join('/')))];
  const wanted = new Set(names);
  return new Map([...(await readRefsUnder(git, patterns))].filter(([name]) => wanted.has(name)));
}

/** Applies each group as one git transaction, in order, all in one process. */
export async function updateRefs(git: Git, groups: RefUpdate[][], reason: string): Promise<void> {
  const input = groups
    .flatMap(splitWhereNamesNest)
    .filter((group) => group.length > 0)
    .map((group) => `start\0${group.map(instruction).join('')}commit\0`)
    .join('');
  if (input === '') return;
  await git.run([...WAIT_FOR_REF_LOCKS, 'update-ref', '-m', reason, '--no-deref', '-z', '--stdin'], {
    input,
  });
}

/** Git cannot delete `a` and create `a/b` in one transaction. */
function splitWhereNamesNest(group: RefUpdate[]): RefUpdate[][] {
  const deleted = group.filter(({ after }) => after === null);
  const created = new Set(group.flatMap(({ ref, before }) => (before === null ? ref : [])));
  const createdFolders = new Set([...created].flatMap(foldersOf));
  const inTheWay = new Set(
    deleted.filter(
      ({ ref }) => createdFolders.has(ref) || foldersOf(ref).some((folder) => created.has(folder)),
    ),
  );
  return [[...inTheWay], group.filter((update) => !inTheWay.has(update))];
}

function foldersOf(ref: string): string[] {
  return [...ref.matchAll(/\//g)].map(({ index }) => ref.slice(0, index));
}

/** Whether one name is a folder of the other, so that git cannot hold both. */
export function namesNest(first: string, second: string): boolean {
  return first.startsWith(`${second}/`) || second.startsWith(`${first}/`);
}

function instruction({ ref, before, after }: RefUpdate): string {
  if (after === null) return `delete ${ref}\0${before ?? ''}\0`;
  if (before === null) return `create ${ref}\0${after}\0`;
  return `update ${ref}\0${after}\0${before ?? ''}\0`;
}

/** Keeps the user's display settings out of a log that is going to be parsed. */
export const PLAIN_LOG = ['--no-show-signature', '--encoding=UTF-8'];

export interface ReflogEntry {
  ref: string;
  oid: string;
  message: string;
}

/** The reflogs of refs that exist, each newest first. */
export async function readReflogs(git: Git, refs: string[]): Promise<ReflogEntry[]> {
  if (refs.length === 0) return [];
  const lines = await git.lines(
    ['log', '-g', ...PLAIN_LOG, '--ignore-missing', '--format=%H %gD %gs', '--stdin', '--'],
    { input: `${refs.join('\n')}\n` },
  );
  return lines.flatMap((line) => {
    const [, oid, ref, message = ''] = /^(\w+) (\S+)@\{[^}]*\} ?(.*)$/s.exec(line) ?? [];
    return oid && ref ? [{ oid, ref, message }] : [];
  });
}

/** The refs under the prefixes, with their values. */
export async function readRefsUnder(git: Git, prefixes: string[]): Promise<Map<string, string>> {
  const lines = await git.lines(['for-each-ref', '--format=%(refname) %(objectname)', ...prefixes]);
  return new Map(lines.map((line) => line.split(' ') as [string, string]));
}

/** For a revision that Stitch spells itself, such as `HEAD^{tree}`. */
export function resolveRevision(git: Git, revision: string): Promise<string> {
  return git.run(['rev-parse', revision]);
}

export async function isTreeOf(git: Git, tree: string, revisions: string[]): Promise<boolean> {
  const input = revisions.map((revision) => `${revision}^{tree}\n`).join('');
  return (await git.lines(['cat-file', '--batch-check=%(objectname)'], { input })).includes(tree);
}
