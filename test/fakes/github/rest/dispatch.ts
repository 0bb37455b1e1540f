import { unescape } from 'node:querystring';
import { errorReply, type Reply, type Request } from '../http/messages.js';
import { ApiError, found, notFound } from '../state/errors.js';
import type { Hub } from '../state/hub.js';
import { sameName, type Repository } from '../state/repository.js';
import { bodyProblems, operations, readParameters, replyProblems, unknownNames } from './openapi.js';
import { redirectTo } from './route.js';
import { routes } from './routes/index.js';

type Report = (problem: string) => void;

/** Longest first: `{ref}` may hold slashes, so `/commits/{ref}` would swallow `/commits/{ref}/status`. */
const patterns = Object.keys(routes)
  .sort((one, other) => other.split('/').length - one.split('/').length)
  .map((route) => ({ route, pattern: patternOf(route) }));

const PERMISSIONS: [RegExp, string][] = [
  [/\/merge|\/git\/refs/, 'contents=write'],
  [/\/pulls/, 'pull_requests=write'],
  [/\/issues\//, 'issues=write; pull_requests=write'],
  [/\/issues$/, 'issues=write'],
];

export function answer(hub: Hub, request: Request): Reply {
  const report: Report = (problem) => hub.report(`${request.method} ${request.path}: ${problem}`);
  const match = findRoute(hub, request);
  if (!match) {
    report('no such route, or it is not modelled');
    return errorReply(notFound());
  }
  let reply;
  try {
    reply = call(hub, request, match.route, match.values, report);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    reply = errorReply(error);
  }
  const isRedirect = reply.headers?.location !== undefined;
  if (!isRedirect) replyProblems(operations[match.route], reply).forEach(report);
  return reply;
}

function call(hub: Hub, request: Request, route: string, values: Record<string, string>, report: Report) {
  const { params, body } = validate(request, route, values, report);
  const inRepository = 'repo' in values;
  // The repository is public, so anyone may read it.
  if (!request.token && (request.writes || !inRepository)) throw new ApiError(401, 'Requires authentication');
  const fullName = `${values.owner}/${values.repo}`;
  const repo = inRepository ? found(hub.repository(fullName)) : hub.repositories[0];
  if (inRepository && !sameName(repo.fullName, fullName)) return redirect(repo, request);
  return (request.writes && refuseWrite(hub, route)) || routes[route]({ hub, repo, params, body, request });
}

/** A refusal's headers say what the route would accept. */
function refuseWrite({ settings: { scopes }, permission }: Hub, route: string): Reply | null {
  if (scopes && !scopes.some((scope) => scope === 'repo' || scope === 'public_repo')) {
    const headers = { 'x-oauth-scopes': scopes.join(', '), 'x-accepted-oauth-scopes': 'public_repo, repo' };
    return { ...errorReply(notFound()), headers };
  }
  if (permission !== 'read') return null;
  const accepted = PERMISSIONS.find(([pattern]) => pattern.test(route))?.[1];
  return {
    ...errorReply(new ApiError(403, 'Resource not accessible by integration')),
    headers: accepted ? { 'x-accepted-github-permissions': accepted } : {},
  };
}

function validate(request: Request, route: string, values: Record<string, string>, report: Report) {
  const operation = operations[route];
  const body = request.body ?? {};
  if (typeof body !== 'object') {
    report('the body is not a JSON object');
    throw new ApiError(400, 'Problems parsing JSON');
  }
  const { params, problems } = readParameters(operation, { ...request.query, ...values });
  problems.push(...bodyProblems(operation, body));
  if (problems.length > 0) {
    problems.forEach(report);
    throw new ApiError(422, `Invalid request.\n\n${problems.join('\n')}`);
  }
  for (const name of unknownNames(operation, request.query, body)) {
    // The specification leaves out the cursor that GitHub puts in this route's links.
    if (name !== 'after' || route !== 'GET /repos/{owner}/{repo}/issues')
      report(`GitHub ignores "${name}" here`);
  }
  return { params, body };
}

/** A renamed repository sends its callers on to its id. */
function redirect(repo: Repository, request: Request): Reply {
  return redirectTo(
    request.path.replace(/\/repos\/[^/]+\/[^/]+/, `/repositories/${repo.id}`),
    repo.hub,
    request,
  );
}

function findRoute(hub: Hub, request: Request) {
  const path = request.path.replace(/^\/api\/v3/, '').replace(/^\/repositories\/(\d+)/, (whole, id) => {
    const repo = hub.repositories.find((each) => each.id === Number(id));
    return repo ? `/repos/${repo.fullName}` : whole;
  });
  for (const { route, pattern } of patterns) {
    const match = pattern.exec(`${request.method} ${path}`);
    if (!match) continue;
    const values = Object.entries(match.groups ?? {}).map(([name, text]) => [name, unescape(text)]);
    return { route, values: Object.fromEntries(values) };
  }
}

function patternOf(route: string): RegExp {
  if (!operations[route]) throw new Error(`${route} is not in openapi.json: run update-openapi.ts`);
  const source = route.replace(/\{(\w+)\}/g, (_, name) => {
    const { schema, multiSegment } = operations[route].parameters.find((each) => each.name === name)!;
    const text = multiSegment ? '.+' : '[^/]+';
    return `(?<${name}>${schema.type === 'integer' ? '\\d+' : text})`;
  });
  return new RegExp(`^${source}$`);
}
