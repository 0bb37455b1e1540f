import type { IssueAddress } from '../../core/issues.js';
import { isTicketId } from '../link.js';
import type { ForgeIssues, IssueForge } from '../tracker.js';

const NUMBER = String.raw`0*([1-9]\d{0,9})`;

export function sameRepo(one: string, other: string | null): boolean {
  return one.toLowerCase() === other?.toLowerCase();
}

export function formatId({ repo, number }: IssueAddress, home: string | null): string {
  return sameRepo(repo, home) ? `#${number}` : `${repo.toLowerCase()}#${number}`;
}

/** `repo` is null where the id names none. */
export function splitId(
  id: string,
  { repoPath }: IssueForge,
): { repo: string | null; number: number } | null {
  return partsOf(new RegExp(`^(?:(${repoPath.source})?#)?${NUMBER}$`).exec(id));
}

export function parseIssueId(text: string, server: ForgeIssues | null, forge: IssueForge): string | null {
  const parts = splitId(text.trim(), forge) ?? (server && splitUrl(text.trim(), server, forge));
  if (!parts) return null;
  const { repo, number } = parts;
  const id = repo === null ? `#${number}` : formatId({ repo, number }, server?.repo ?? null);
  return isTicketId(id) ? id : null;
}

function splitUrl(
  text: string,
  { serverHost, serverFolder = '' }: ForgeIssues,
  forge: IssueForge,
): ReturnType<typeof splitId> {
  if (!/^https?:\/\/\S+$/i.test(text) || !URL.canParse(text)) return null;
  const { host, pathname } = new URL(text);
  const isOurs = [serverHost, `www.${serverHost}`].includes(host) && pathname.startsWith(serverFolder);
  const webPath = new RegExp(`^/(${forge.repoPath.source})${forge.issuesPath}${NUMBER}/?$`);
  return isOurs ? partsOf(webPath.exec(pathname.slice(serverFolder.length))) : null;
}

function partsOf(match: RegExpExecArray | null): ReturnType<typeof splitId> {
  return match && { repo: match[1] ?? null, number: Number(match[2]) };
}
