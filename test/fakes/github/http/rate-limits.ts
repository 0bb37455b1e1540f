import { createHash } from 'node:crypto';
import type { Budget, Resource } from '../state/budgets.js';
import { ApiError } from '../state/errors.js';
import type { Hub } from '../state/hub.js';
import type { InterceptAction } from '../../common/http/intercepts.js';
import { errorReply, isGraphql, type Reply, type Request } from './messages.js';

const resourceOf = (request: Request): Resource => (isGraphql(request) ? 'graphql' : 'core');

/** Answers within the token's budget. A 304 is free, and so is asking for the budget. */
export function metered(hub: Hub, request: Request, answer: () => Reply): Reply {
  const resource = resourceOf(request);
  const budget = () => hub.budgets.of(request.token, resource);
  const free = /^(\/api\/v3)?\/rate_limit$/.test(request.path);
  if (!free && budget().remaining === 0) return exhausted(resource, budget());
  const reply = conditional(request, answer());
  if (!free && reply.status !== 304) hub.budgets.charge(request.token, resource, reply.points ?? 1);
  return { ...reply, headers: { ...budgetHeaders(resource, budget()), ...reply.headers } };
}

/** The answer of an intercept that plays a rate limit. */
export function limitReply(
  hub: Hub,
  request: Request,
  { limit, status, retryAfter }: InterceptAction,
): Reply {
  const resource = resourceOf(request);
  const budget = hub.budgets.of(request.token, resource);
  if (limit === 'primary') {
    const reset = Math.ceil(Date.now() / 1000 + (retryAfter ?? 0));
    return exhausted(resource, { ...budget, used: budget.limit, remaining: 0, reset }, status);
  }
  const message = 'You have exceeded a secondary rate limit. Please wait a few minutes before you try again.';
  const headers = budgetHeaders(resource, budget);
  if (retryAfter !== undefined) headers['retry-after'] = String(retryAfter);
  return { ...errorReply(new ApiError(status ?? 403, message)), headers };
}

function exhausted(resource: Resource, budget: Budget, status?: number): Reply {
  const message = 'API rate limit exceeded for user ID 1.';
  const reply =
    resource === 'graphql' && !status
      ? { status: 200, body: { errors: [{ type: 'RATE_LIMITED', message }] } }
      : errorReply(new ApiError(status ?? 403, message));
  return { ...reply, headers: budgetHeaders(resource, budget) };
}

function budgetHeaders(resource: Resource, budget: Budget): Record<string, string> {
  const entries = Object.entries({ ...budget, resource });
  return Object.fromEntries(entries.map(([name, value]) => [`x-ratelimit-${name}`, String(value)]));
}

function conditional(request: Request, reply: Reply): Reply {
  if (request.method !== 'GET' || reply.status !== 200) return reply;
  const tag = `"${createHash('sha256').update(JSON.stringify(reply.body)).digest('hex')}"`;
  const headers = { ...reply.headers, etag: `W/${tag}` };
  return request.headers['if-none-match']?.includes(tag) ? { status: 304, headers } : { ...reply, headers };
}
