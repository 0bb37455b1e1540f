import type { Reply, Request } from '../../common/http/messages.js';
import type { ApiError } from '../state/errors.js';

export type { Reply, Request };

export const isGraphql = ({ method, path }: Request) => method === 'POST' && /^(\/api)?\/graphql$/.test(path);

export function errorReply({ status, summary, errors }: ApiError): Reply {
  const documentation_url = 'https://docs.github.com/rest';
  return { status, body: { message: summary, errors, documentation_url, status: String(status) } };
}
