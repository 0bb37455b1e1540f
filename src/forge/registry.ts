import type { ForgeAdapter } from './adapter.js';
import { gitea } from './gitea/kind.js';
import { github } from './github/kind.js';
import { gitlab } from './gitlab/kind.js';
import type { ForgeKind } from './kind.js';

interface RegisteredForge {
  kind: ForgeKind;
  load(): Promise<{ adapter: ForgeAdapter }>;
}

/** Assumed where nothing tells which forge it is. Others imitate its CI's variables, so it goes last. */
const FALLBACK: RegisteredForge = { kind: github, load: () => import('./github/adapter.js') };

/** In the order in which they are tried. */
export const FORGES: RegisteredForge[] = [
  { kind: gitea, load: () => import('./gitea/adapter.js') },
  { kind: gitlab, load: () => import('./gitlab/adapter.js') },
  FALLBACK,
];

export const DEFAULT_KIND: ForgeKind = FALLBACK.kind;

/** The forge that a PR's address belongs to, going by its shape alone. */
export function kindAt(url: string | null | undefined): ForgeKind {
  return FORGES.find(({ kind }) => url && kind.parsePullUrl(url))?.kind ?? DEFAULT_KIND;
}

/** A PR's number as its forge writes it. Needs no network and no git. */
export function prLabel({ number, url }: { number: number; url: string | null }): string {
  return kindAt(url).label(number);
}

export function kindOf(server: { kind: string | null } | null): ForgeKind {
  return entryOf(server?.kind).kind;
}

export async function adapterOf(server: { kind: string }): Promise<ForgeAdapter> {
  return (await entryOf(server.kind).load()).adapter;
}

/** For a message that says which forges a remote could have been on. */
export function forgeNames(): string {
  const names = [FALLBACK, ...FORGES.slice(0, -1)].map(({ kind }) => kind.name);
  return names.join(', ').replace(/, (?!.*, )/, ' or ');
}

export function isForgeToken(variable: string): boolean {
  return FORGES.some(({ kind }) => kind.tokenVariables.test(variable));
}

function entryOf(id: string | null | undefined): RegisteredForge {
  return FORGES.find(({ kind }) => kind.id === id) ?? FALLBACK;
}
