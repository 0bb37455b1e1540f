import type { Reply, Request } from '../../common/http/messages.js';
import { forbidden, found, notAllowed, Refusal, unauthorized } from '../state/errors.js';
import type { Lab } from '../state/lab.js';
import type { Token } from '../state/model.js';
import { ROLES } from '../state/settings.js';
import { checked, sent } from './parameters.js';
import { metered } from './rate-limits.js';
import type { Call, Route } from './route.js';
import { approvalRoutes } from './routes/approvals.js';
import { issueRoutes } from './routes/issues.js';
import { mergeRequestRoutes } from './routes/merge-requests.js';
import { mergingRoutes } from './routes/merging.js';
import { noteRoutes } from './routes/notes.js';
import { pipelineRoutes } from './routes/pipelines.js';
import { projectRoutes } from './routes/projects.js';
import { userRoutes } from './routes/users.js';

export const API = '/api/v4';
const ROUTES = [
  userRoutes,
  projectRoutes,
  mergeRequestRoutes,
  mergingRoutes,
  approvalRoutes,
  noteRoutes,
  pipelineRoutes,
  issueRoutes,
].flat();
const NO_ROUTE = { status: 404, body: { error: '404 Not Found' } };

/** GitLab does not know `Authorization: token`. */
export function tokenOf({ headers }: Request): string | null {
  const bearer = String(headers.authorization).match(/^Bearer +(\S+)/i)?.[1];
  return ((headers['private-token'] ?? headers['job-token'] ?? bearer) as string) || null;
}

export function answer(lab: Lab, request: Request): Reply {
  // Outside the API, GitLab sends a stranger to its sign-in page.
  if (!request.path.startsWith('/api/'))
    return { status: 302, headers: { location: `${lab.origin}/users/sign_in` }, body: '' };
  if (!request.path.startsWith(`${API}/`)) return NO_ROUTE;
  const anyToken = { user: lab.settings.viewer, scopes: ['api'], job: 'job-token' in request.headers };
  const token = request.token === null ? null : (lab.tokens.get(request.token) ?? anyToken);
  return lab.actingAs(token?.user, () =>
    metered(lab, () => {
      try {
        return dispatch(lab, request, token);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return { status: error.status, body: error.body, headers: error.headers };
      }
    }),
  );
}

function dispatch(lab: Lab, request: Request, token: Token | null): Reply {
  const line = `${request.method} ${request.path.slice(API.length)}`;
  const route = ROUTES.find(({ pattern }) => pattern.test(line));
  if (!route) lab.report(`${line} is not modelled`);
  if (!route || (route.enterprise && lab.settings.tier === 'ce')) return NO_ROUTE;
  const variables = Object.entries(line.match(route.pattern)!.groups ?? {});
  const path = Object.fromEntries(variables.map(([name, value]) => [name, decodeURIComponent(value)]));
  authenticate(request, route, token, 'project' in path);

  const call = { lab, path, request, token } as Call;
  if ('project' in path) {
    const name = path.project.toLowerCase();
    const visible = token || lab.settings.visibility === 'public' ? lab.projects : [];
    const project = visible.find(({ id, paths }) =>
      [String(id), ...paths].some((each) => each.toLowerCase() === name),
    );
    call.project = found(project, 'Project');
    if (![String(call.project.id), call.project.path.toLowerCase()].includes(name)) return moved(call);
  }
  if (route.role && lab.level < ROLES[route.role]) throw forbidden();

  const given = sent(request);
  const unknown = Object.keys(given).filter((name) => !Object.hasOwn(route.declared, name));
  if (unknown.length > 0)
    lab.report(`${line} has parameters that GitLab ignores or that are not modelled: ${unknown.join(', ')}`);
  return route.answer({ ...call, params: checked(given, route.declared) });
}

function authenticate({ writes, headers }: Request, route: Route, token: Token | null, inProject: boolean) {
  if (!token) {
    if (writes || !inProject) throw unauthorized();
  } else if (token.revoked) {
    const error_description = 'Token was revoked. You have to re-authorize from the user.';
    throw new Refusal(401, { error: 'invalid_token', error_description });
  } else if (token.job) {
    if (!route.job || 'private-token' in headers) throw unauthorized();
  } else {
    const enough = writes ? ['api'] : [...(route.scope ? [route.scope] : []), 'api', 'read_api'];
    if (route.scope === 'any' || enough.some((scope) => token.scopes.includes(scope))) return;
    const error_description = 'The request requires higher privileges than provided by the access token.';
    throw new Refusal(403, { error: 'insufficient_scope', error_description, scope: enough.join(' ') });
  }
}

function moved({ lab, project, request }: Call): Reply {
  if (request.writes) throw notAllowed();
  const path = request.path.replace(/\/projects\/[^/]+/, `/projects/${project.id}`);
  const location = `${lab.origin}${path}${request.search && `?${request.search}`}`;
  return {
    status: 301,
    headers: { location, 'content-type': 'text/plain' },
    body: `This resource has been moved permanently to ${location}`,
  };
}
