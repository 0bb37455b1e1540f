import { github } from './github/kind.js';
import type { ForgeKind } from './kind.js';

export const FORGES: [{ kind: ForgeKind }] = [{ kind: github }];

/** Assumed where nothing tells which forge it is. */
export const DEFAULT_KIND: ForgeKind = FORGES[0].kind;

/** The forge that a PR's address belongs to, going by its shape alone. */
export function kindAt(url: string | null | undefined): ForgeKind {
  return FORGES.find(({ kind }) => url && kind.parsePullUrl(url))?.kind ?? DEFAULT_KIND;
}

/** A PR's number as its forge writes it. Needs no network and no git. */
export function prLabel({ number, url }: { number: number; url: string | null }): string {
  return kindAt(url).label(number);
}

export function kindOf(server: { host?: string; kind?: string } | null): ForgeKind {
  return FORGES.find(({ kind }) => kind.id === server?.kind)?.kind ?? DEFAULT_KIND;
}
