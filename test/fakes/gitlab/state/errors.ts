/** A refusal that GitLab would give too. Its text is in `message` or `error`, and is not always a string. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly body: object,
    readonly headers?: Record<string, string>,
  ) {
    super(`${status} ${JSON.stringify(body)}`);
  }
}

export const refuse = (status: number, message: unknown) => new Refusal(status, { message });
export const badParameter = (error: string) => new Refusal(400, { error });
export const unauthorized = () => refuse(401, '401 Unauthorized');
export const forbidden = (why?: string) => refuse(403, why ? `403 Forbidden - ${why}` : '403 Forbidden');
export const notAllowed = () => refuse(405, '405 Method Not Allowed');

export function found<T>(value: T | null | undefined, what?: string): T {
  if (value === null || value === undefined)
    throw refuse(404, what ? `404 ${what} Not Found` : '404 Not found');
  return value;
}
