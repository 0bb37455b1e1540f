/** Colour codes are dropped whole; hooks print them. */
// eslint-disable-next-line no-control-regex
const COLOUR = /\u001b\[[\d;]*m/g;
/** Control codes other than tab and line end, and the marks that reorder text. */
// eslint-disable-next-line no-control-regex
const UNSAFE = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g;
const SUSPECT = new RegExp(UNSAFE.source);

/**
 * The value with no string, however deep, that can drive the terminal. Branch names and PR text are other
 * people's. Only the parts that have to change are copied.
 */
export function withoutControlCodes<T>(value: T): T {
  if (!holdsControlCodes(value)) return value;
  if (typeof value === 'string')
    return value.replace(COLOUR, '').replaceAll('\r\n', '\n').replace(UNSAFE, '\ufffd') as T;
  if (Array.isArray(value)) return value.map(withoutControlCodes) as T;
  return Object.fromEntries(
    Object.entries(value as object).map((entry) => entry.map(withoutControlCodes)),
  ) as T;
}

function holdsControlCodes(value: unknown): boolean {
  if (typeof value === 'string') return SUSPECT.test(value);
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some(holdsControlCodes);
  for (const key in value)
    if (SUSPECT.test(key) || holdsControlCodes((value as Record<string, unknown>)[key])) return true;
  return false;
}
