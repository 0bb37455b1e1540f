// Labels on a PR or an issue. Gitea matches their names exactly, and passes over unknown ones in silence.
import { missingFrom, sameName } from '../api/compare.js';
import type { RepoApi } from './client.js';
import type { Label } from './shapes.js';

const NEW_LABEL_COLOR = '#ededed';

export function definedLabels(api: RepoApi): Promise<Label[]> {
  return api.all(`list the labels of ${api.path}`, '/labels');
}

/** Names go first, as they also find an organization's labels, which take another scope to list. */
export async function addLabels(api: RepoApi, number: number, names: string[]): Promise<void> {
  if (names.length === 0) return;
  const attach = (labels: string[] | number[]): Promise<Label[]> =>
    api.set(`add labels to #${number}`, {
      method: 'POST',
      path: `/issues/${number}/labels`,
      body: { labels },
    });
  const attached = (await attach(names)).map(({ name }) => name);
  const unknown = missingFrom(attached, names);
  if (unknown.length === 0) return;
  const defined = await definedLabels(api);
  const ids: number[] = [];
  for (const name of unknown) {
    const label = labelNamed(defined, name) ?? (await define(api, name));
    defined.push(label);
    ids.push(label.id);
  }
  await attach(ids);
}

export async function removeLabels(api: RepoApi, number: number, names: string[]): Promise<void> {
  if (names.length === 0) return;
  const path = `/issues/${number}/labels`;
  for (const { id, name } of await api.read<Label[]>(`read the labels of #${number}`, path)) {
    if (names.some((each) => sameName(each, name)))
      await api.set(`remove a label from #${number}`, { method: 'DELETE', path: `${path}/${id}` });
  }
}

function define(api: RepoApi, name: string): Promise<Label> {
  const body = { name, color: NEW_LABEL_COLOR };
  return api.client.confirmed(
    () => api.send<Label>(`create the label ${name}`, { method: 'POST', path: '/labels', body }),
    async () => labelNamed(await definedLabels(api), name) ?? null,
  );
}

function labelNamed(labels: Label[], name: string): Label | undefined {
  return labels.find((label) => sameName(label.name, name));
}
