const LEADING_ID = /^\[([A-Z][A-Z\d]*-[\da-f]+|#\d+)\] /;

export function isSameTicket(first: string | null | undefined, second: string): boolean {
  return first?.toLowerCase() === second.toLowerCase();
}

/** Whether a title or a branch's name has the whole id. One that begins with another in brackets is that one's. */
export function namesTicket(text: string, ticket: string): boolean {
  const leading = LEADING_ID.exec(text)?.[1];
  if (leading !== undefined) return isSameTicket(leading, ticket);
  const id = ticket.replace(/[./]/g, '\\$&');
  return new RegExp(`(?<![\\p{L}\\p{N}])${id}(?![\\p{L}\\p{N}])`, 'iu').test(text);
}
