import type { TokenOwner } from '../adapter.js';
import type { GitHubClient } from './client.js';
import { RequestError } from '../api/failure.js';

export async function readTokenOwner(client: GitHubClient): Promise<TokenOwner> {
  try {
    const { data, headers } = await client.read('check the token', (api) => api.users.getAuthenticated());
    return { login: data.login, scopes: headers['x-oauth-scopes']?.split(/[\s,]+/).filter(Boolean) ?? null };
  } catch (error) {
    if (error instanceof RequestError && error.says(/not accessible by integration/i)) {
      return { login: null, scopes: null };
    }
    throw error;
  }
}
