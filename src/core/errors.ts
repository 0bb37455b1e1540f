/** Every failure has one of these codes. Scripts depend on both the names and the numbers. */
export const EXIT_CODES = {
  failed: 1,
  corrupt: 1,
  no_repository: 2,
  not_tracked: 2,
  conflict: 3,
  forge: 4,
  tracker: 4,
  invalid: 5,
  ambiguous: 6,
  paused: 7,
  locked: 8,
  refused: 9,
  not_ready: 10,
  interrupted: 130,
} as const;

export type ErrorCode = keyof typeof EXIT_CODES;

export interface ErrorExtras {
  /** What is safe, such as "Nothing was pushed." */
  outcome?: string;
  /** What to type next. */
  hints?: string[];
  /** Facts for programs; printed under `error.details` by `--json`. Stitch itself goes by an error's class, never by these. */
  details?: Record<string, unknown>;
  cause?: unknown;
}

/** A failure that the user can act on: what happened, what is safe, and what to type. */
export class StitchError extends Error {
  readonly code: ErrorCode;
  outcome: string | null;
  hints: string[];
  details: Record<string, unknown>;

  constructor(code: ErrorCode, message: string, extras: ErrorExtras = {}) {
    super(message, { cause: extras.cause });
    this.name = 'StitchError';
    this.code = code;
    this.outcome = extras.outcome ?? null;
    this.hints = [...(extras.hints ?? [])];
    this.details = extras.details ?? {};
  }
}

/** Several things fit what was asked for. A front end may let the user choose, and try again. */
export class AmbiguousError extends StitchError {
  constructor(
    message: string,
    readonly choices: string[],
    extras: Omit<ErrorExtras, 'details'> = {},
  ) {
    super('ambiguous', message, { ...extras, details: { choices } });
  }
}

/** A refusal that the user's consent lifts. A front end may ask for it, and try again. */
export class NeedsConsentError extends StitchError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node system error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof StitchError ? undefined : (error as NodeJS.ErrnoException | undefined)?.code;
}

export function throwIfInterrupted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new StitchError('interrupted', 'Interrupted.');
}

/** Stored data that a later release wrote is never guessed at. */
export class NewerFormatError extends StitchError {
  constructor(what: string, found: number, supported: number) {
    super('corrupt', `${what} has format version ${found}; this Stitch reads up to ${supported}.`, {
      outcome: 'Nothing was changed.',
      hints: ['upgrade Stitch'],
      details: { found, supported },
    });
  }
}
