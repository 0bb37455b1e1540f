/** What is known of a forge without asking it. Every command may load this, so it is only data and text. */
export interface ForgeKind {
  /** As settings name it. */
  id: string;
  /** As messages name it. */
  name: string;
  /** Its word for a PR, in lower case. */
  noun: string;
  /** How a PR's number is written, such as `#12` or `!12`. */
  label(number: number): string;
  /** The PR that an address leads to or into, and that PR's own address. */
  parsePullUrl(text: string): { number: number; url: string } | null;
  /** The PR that the message of a squash or a merge names. */
  pullNumberIn(subject: string, body?: string): number | null;
  /** That PR's title, from the same commit. */
  titleIn(commit: { subject: string; body: string }): string;
  /** The issues that this text would close on landing, as the text writes them. */
  issuesClosedBy(text: string): string[];
  /** The ref that holds a PR's head, even after its branch is gone. */
  headRef(number: number): string;
  templates: {
    /** Where to look, in order; '' is the root. */
    folders: string[];
    /** Matches the default template, or a folder of named ones. */
    name: RegExp;
    /** Matches the default template, where it is kept among the named ones. */
    defaultInFolder?: RegExp;
    /** Where to tell people to put a named one. */
    home: string;
  };
  /** In characters. `body` leaves room for the marked block. */
  limits: { title: number; body: number };
  /** What it keeps of a description, if that is not every character. */
  asKept?(text: string): string;
  /** The variables in which its own tools keep a token. No agent is given them. */
  tokenVariables: RegExp;
  /** A PR shows as merged, for good, once a push puts its head in its base. */
  marksMergedOnPush: boolean;
  /** A PR turns into a draft when a commit with such a subject is pushed to it. */
  draftingSubject?: RegExp;
  /** A conflict shows only as `mergeable: 'unknown'`. */
  hidesConflicts?: boolean;
  /** A closing keyword acts when its PR merges into any branch, and not only into the default one. */
  closesIssuesFromAnyBase?: boolean;
  /** Where a branch can require checks by pattern: the names that `required` comes to, given those reported. */
  expandRequiredChecks?(required: string[], reported: string[]): string[];
}

/** Reads a PR's number, bare or as this forge writes it. */
export function parsePullNumber(kind: ForgeKind, text: string): number | null {
  const [, sign, digits] = /^(\D*)(\d{1,9})$/.exec(text) ?? [];
  return digits && (sign === '' || kind.label(Number(digits)) === text) ? Number(digits) : null;
}

const CLOSING_KEYWORD = /\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +((?:[\w.-]+\/[\w.-]+)?#\d+)/gi;

/** For a forge where close, fix and resolve each take one issue. */
export function issuesAfterClosingKeywords(text: string): string[] {
  return [...text.matchAll(CLOSING_KEYWORD)].map(([, id = '']) => id);
}
