import { messageOf, StitchError, systemCode, type ErrorCode } from '../core/errors.js';
import { FREE_SPACE_HINT } from '../core/files.js';

const SCHEMA = 1;

/** What `--json` prints. Every key is always present. */
export interface Envelope {
  schema: number;
  ok: boolean;
  data: unknown;
  warnings: string[];
  error: { code: ErrorCode; message: string; hints: string[]; details: Record<string, unknown> } | null;
}

export function successEnvelope(data: unknown, warnings: string[]): Envelope {
  return { schema: SCHEMA, ok: true, data, warnings, error: null };
}

export function failureEnvelope(
  { code, message, outcome, hints, details }: StitchError,
  warnings: string[],
): Envelope {
  const error = { code, message: outcome ? `${message}\n${outcome}` : message, hints, details };
  return { schema: SCHEMA, ok: false, data: null, warnings, error };
}

/** JSON leaves DEL, C1 control codes and the marks that reorder text unescaped, and a terminal would act on them. */
export function toJson(envelope: Envelope): string {
  const escape = (code: string): string => `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(envelope).replace(/[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g, escape)}\n`;
}

const SYSTEM_HINTS: Record<string, string> = {
  ENOSPC: FREE_SPACE_HINT,
  EACCES: 'check the permissions of that file, then run the command again',
  EROFS: 'the file system is read-only',
};

export function asStitchError(thrown: unknown, signal?: AbortSignal): StitchError {
  if (thrown instanceof StitchError) return thrown;
  if (signal?.aborted) return new StitchError('interrupted', 'Interrupted.');
  const hint =
    SYSTEM_HINTS[systemCode(thrown) ?? ''] ?? 'run it again with `--verbose` to see where it failed';
  return new StitchError('failed', messageOf(thrown), { hints: [hint], cause: thrown });
}
