import { listOf } from '../../core/text.js';
import { ForgeError } from '../errors.js';
import type { MergeRequests } from './merge-requests.js';
import type { RestMergeRequest, RestUser } from './shapes.js';

/** GitLab replaces the whole list, so those who are on it are sent again. */
export async function addPeople(
  api: MergeRequests,
  number: number,
  role: 'reviewers' | 'assignees',
  names: string[],
): Promise<void> {
  const [request, wanted] = await Promise.all([
    api.one(number),
    Promise.all(names.map((name) => findUser(api, name))),
  ]);
  const missingOn = (now: RestMergeRequest): RestUser[] =>
    wanted.filter(({ id }) => !now[role]?.some((present) => present.id === id));
  if (missingOn(request).length === 0) return;
  const ids = [...new Set([...(request[role] ?? []), ...wanted].map(({ id }) => id))];
  const fields = role === 'reviewers' ? { reviewer_ids: ids } : { assignee_ids: ids };
  const left = missingOn(
    await api.update(number, `add ${role} to !${number}`, fields, (now) => missingOn(now).length === 0),
  );
  if (left.length === 0) return;
  api.client.reporter.warn(
    `GitLab left ${listOf(left.map(({ username }) => username))} off the ${role} of !${number}. ` +
      'It takes only people who can see the project, and on the free tier only one.',
  );
}

async function findUser({ client }: MergeRequests, name: string): Promise<RestUser> {
  const username = name.replace(/^@/, '');
  const [user] = username ? await client.readOnce<RestUser[]>(`look up ${name}`, '/users', { username }) : [];
  if (user) return user;
  throw new ForgeError('invalid', `GitLab has no user named ${name}.`, {
    hints: [name.includes('/') ? 'name people, as GitLab takes no group here' : 'check the username'],
  });
}
