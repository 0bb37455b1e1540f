import { found } from '../../state/errors.js';
import type { Lab } from '../../state/lab.js';
import { has, ok, paged, PAGED, route, type Call } from '../route.js';
import { userShape } from '../shapes/basics.js';

function version({ lab }: Call) {
  const enterprise = lab.settings.tier !== 'ce';
  return ok({
    version: lab.settings.version + (enterprise ? '-ee' : ''),
    revision: '0123456789a',
    kas: { enabled: false },
    enterprise,
  });
}

const member = (lab: Lab, name: string) => ({ ...userShape(lab, name), access_level: lab.levelOf(name) });
const READ_USER = { scope: 'read_user' };

export const userRoutes = [
  route('GET /version', {}, version, READ_USER),
  route('GET /metadata', {}, version, READ_USER),
  route(
    'GET /user',
    {},
    ({ lab }) => ok({ ...userShape(lab, lab.user), email: `${lab.user}@example.com`, bot: false }),
    READ_USER,
  ),
  route(
    'GET /users',
    { ...PAGED, username: 'string', search: 'string' },
    (call) => {
      const { lab, params } = call;
      const names =
        params.username === undefined
          ? lab.userNames().filter((name) => has(name, params.search))
          : [lab.findUser(params.username) ?? []].flat();
      return paged(call, names, (name) => userShape(lab, name));
    },
    READ_USER,
  ),
  route(
    'GET /users/:id',
    {},
    ({ lab, path }) => ok(userShape(lab, found(lab.usersWith([Number(path.id)])[0], 'User'))),
    READ_USER,
  ),
  route(
    'GET /personal_access_tokens/self',
    {},
    ({ lab, token }) =>
      ok({
        id: 1,
        name: 'token',
        revoked: false,
        active: true,
        scopes: token!.scopes,
        user_id: lab.userId(lab.user),
        expires_at: null,
      }),
    { scope: 'any' },
  ),
  route('GET ~/members/all', { ...PAGED, query: 'string' }, (call) =>
    paged(
      call,
      call.lab.userNames().filter((name) => has(name, call.params.query)),
      (name) => member(call.lab, name),
    ),
  ),
];
