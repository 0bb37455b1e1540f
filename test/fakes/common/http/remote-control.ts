import { Ajv } from 'ajv';
import type { InterceptAction, Intercepts } from './intercepts.js';
import type { Reply, Request } from './messages.js';

export interface Target {
  /** The forge, as in "GitHub". */
  name: string;
  settings: object;
  intercepts: Intercepts;
  requests: Request[];
  controls: Record<string, (...args: never[]) => unknown>;
}

const count = { type: 'integer', minimum: 0 };
const ajv = new Ajv();
const isIntercept = ajv.compile<InterceptAction & { match?: string; writes?: boolean }>({
  type: 'object',
  additionalProperties: false,
  properties: {
    match: { type: 'string' },
    writes: { type: 'boolean' },
    when: { enum: ['before', 'after'] },
    skip: count,
    times: count,
    drop: { type: 'boolean' },
    status: { type: 'integer', minimum: 200, maximum: 599 },
    headers: { type: 'object', additionalProperties: { type: 'string' } },
    body: {},
    limit: { enum: ['primary', 'secondary'] },
    retryAfter: count,
  },
});

/** They take or give functions, which JSON cannot carry. */
const IN_PROCESS_ONLY = ['onPush', 'onPullEvent', 'onMrEvent', 'refresh'];

/** The routes under `/_fake/`, which give a script outside this process what a test has. */
export function answer(target: Target, request: Request): Reply {
  try {
    return { status: 200, body: route(target, request) ?? null };
  } catch (error) {
    return { status: 400, body: { message: (error as Error).message } };
  }
}

function route(
  { name: forge, settings, intercepts, requests, controls }: Target,
  { method, path, body }: Request,
): unknown {
  const name = path.split('/_fake/')[1];
  switch (`${method} ${name}`) {
    case 'POST intercepts':
      return addIntercept(intercepts, body);
    case 'GET intercepts':
      return intercepts.hits();
    case 'DELETE intercepts':
      return intercepts.clear();
    case 'GET requests':
      return requests.map(({ method, path, query, writes, status }) => ({
        method,
        path,
        query,
        writes,
        status,
      }));
    case 'DELETE requests':
      return void requests.splice(0);
    case 'PATCH settings': {
      const unknown = Object.keys(body ?? {}).find((key) => !Object.hasOwn(settings, key));
      if (unknown) throw new Error(`There is no setting "${unknown}"`);
      return Object.assign(settings, body);
    }
  }
  if (method !== 'POST' || !Object.hasOwn(controls, name) || IN_PROCESS_ONLY.includes(name)) {
    throw new Error(`There is no route ${method} ${path}: see test/fakes/${forge.toLowerCase()}/README.md`);
  }
  if (!Array.isArray(body ?? [])) throw new Error("The body must be a JSON list of the control's arguments");
  return controls[name](...((body ?? []) as never[]));
}

function addIntercept(intercepts: Intercepts, body: unknown) {
  if (!isIntercept(body)) throw new Error(ajv.errorsText(isIntercept.errors, { dataVar: 'body' }));
  const { match = '', writes, ...action } = body;
  const pattern = new RegExp(match);
  intercepts.add(
    (request) =>
      pattern.test(`${request.method} ${request.path}`) && (writes ?? request.writes) === request.writes,
    action,
  );
}
