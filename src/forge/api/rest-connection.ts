import { NoAnswer } from '../../core/network/no-answer.js';
import { Connection } from './connection.js';
import type { Answer } from './failure.js';
import type { WriteKind } from './write-budget.js';

/** A list is sent as the same name several times, and `undefined` not at all. */
export type Query = Record<string, string | number | boolean | (string | number)[] | undefined>;

export interface RestWrite {
  method: 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: string;
  body?: object;
  query?: Query;
  /** An `edit`, unless given. */
  kind?: WriteKind;
}

/** A connection to an API of plain JSON. An answer that is not JSON has its text as `data`, and an empty one null. */
export class RestConnection extends Connection {
  /** `path` follows the API's root. Whatever it holds of other people's text must be encoded. */
  get<T>(doing: string, path: string, query?: Query): Promise<Answer<T>> {
    return this.retrying(() =>
      this.send<Answer<T>>({ doing, call: () => this.exchange('GET', path, query) }),
    );
  }

  /** One attempt. Wrap it in `confirmed`. */
  write<T>(doing: string, { method, path, body, query, kind = 'edit' }: RestWrite): Promise<Answer<T>> {
    return this.send<Answer<T>>({
      doing,
      writes: kind,
      call: () => this.exchange(method, path, query, body),
    });
  }

  private async exchange(
    method: string,
    path: string,
    query: Query = {},
    body?: object,
  ): Promise<Answer | NoAnswer> {
    const url = new URL(`${this.apiUrl}${path}`);
    for (const [name, values] of Object.entries(query))
      for (const value of [values ?? []].flat()) url.searchParams.append(name, String(value));
    const headers = {
      authorization: `Bearer ${this.token}`,
      accept: 'application/json',
      'user-agent': 'stitch',
      ...(body && { 'content-type': 'application/json' }),
    };
    try {
      const response = await this.fetch(url.href, { method, headers, body: JSON.stringify(body) });
      const data = parsed(await response.text());
      return { status: response.status, headers: Object.fromEntries(response.headers), data };
    } catch (error) {
      return NoAnswer.from(error);
    }
  }
}

function parsed(text: string): unknown {
  try {
    return text === '' ? null : JSON.parse(text);
  } catch {
    return text;
  }
}
