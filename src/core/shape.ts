import { NewerFormatError } from './errors.js';
import { isJsonObject, parseJsonObject } from './json.js';

/** Checks a stored record. These few stand in for a validation library, which would slow every start. */
export type Shape<T> = (value: unknown) => value is T;

export const text: Shape<string> = (value) => typeof value === 'string';
export const flag: Shape<boolean> = (value) => typeof value === 'boolean';
export const finite: Shape<number> = (value): value is number => Number.isFinite(value);
export const positiveInteger: Shape<number> = (value): value is number =>
  Number.isSafeInteger(value) && (value as number) > 0;

export function matching(pattern: RegExp): Shape<string> {
  return (value): value is string => text(value) && pattern.test(value);
}

/** Text that can be a path or a program's argument. */
export const argument: Shape<string> = (value): value is string => text(value) && !value.includes('\0');

export function oneOf<const T>(...choices: readonly T[]): Shape<T> {
  return (value): value is T => choices.includes(value as T);
}

export function nullable<T>(shape: Shape<T>): Shape<T | null> {
  return (value) => value === null || shape(value);
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value) => value === undefined || shape(value);
}

export function arrayOf<T>(shape: Shape<T>): Shape<T[]> {
  return (value): value is T[] => Array.isArray(value) && value.every(shape);
}

export function pairOf<A, B>(first: Shape<A>, second: Shape<B>): Shape<[A, B]> {
  return (value): value is [A, B] => Array.isArray(value) && first(value[0]) && second(value[1]);
}

type Fields<T> = { [Key in keyof Required<T>]: Shape<T[Key]> };

/** The compiler asks for every field of `T`. Fields that `T` does not have are let through. */
export function record<T>(fields: Fields<T>): Shape<T> {
  const checks = Object.entries<Shape<unknown>>(fields);
  return (value): value is T => isJsonObject(value) && checks.every(([key, fits]) => fits(value[key]));
}

/** One record for each `kind`. */
export function byKind<T extends { kind: string }>(kinds: {
  [Each in T as Each['kind']]: Fields<Omit<Each, 'kind'>>;
}): Shape<T> {
  const shapes = new Map<unknown, Shape<unknown>>(
    Object.entries<Fields<object>>(kinds).map(([kind, fields]) => [kind, record(fields)]),
  );
  return (value): value is T => isJsonObject(value) && shapes.get(value.kind)?.(value) === true;
}

/**
 * The one way to open a stored JSON record that has a `version`. Null when it is damaged. One from a later
 * release is never guessed at: that throws, naming it as `what`.
 */
export function parseVersioned<T>(
  stored: string,
  shape: Shape<T>,
  format: { what: string; version: number },
): T | null {
  const value = parseJsonObject(stored);
  if (typeof value?.version === 'number' && value.version > format.version)
    throw new NewerFormatError(format.what, value.version, format.version);
  return shape(value) ? value : null;
}
