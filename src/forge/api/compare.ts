/** Logins, labels and team names ignore case. */
export function sameName(a: string | undefined, b: string): boolean {
  return a?.toLowerCase() === b.toLowerCase();
}

export function missingFrom(present: string[], wanted: string[]): string[] {
  return wanted.filter((name) => !present.some((other) => sameName(other, name)));
}

/** A forge may trim text and change its line ends. */
export function sameText(stored: string | null, sent: string): boolean {
  const normal = (text: string): string => text.replaceAll('\r\n', '\n').trim();
  return stored !== null && normal(stored) === normal(sent);
}
