export interface Request {
  method: string;
  /** As sent, without the query string. */
  path: string;
  query: Record<string, string>;
  /** The query string as sent, in which a name may repeat. */
  search: string;
  headers: Record<string, string | string[] | undefined>;
  token: string | null;
  /** Parsed JSON. A body that is not JSON is kept as text. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  body: any;
  /** Any REST method but GET and HEAD, and GraphQL mutations. */
  writes: boolean;
  /** Null until it is answered, and if the connection was dropped. */
  status: number | null;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  /** A string is sent as it is, anything else as JSON. */
  body?: unknown;
  /** What it costs of the rate limit: 1 by default. */
  points?: number;
}
