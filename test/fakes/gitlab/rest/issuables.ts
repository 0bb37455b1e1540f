import type { Changes } from '../rules/editing.js';
import type { Issuable } from '../state/model.js';
import type { Declared } from './parameters.js';
import { has, is, ordered, ORDERED, PAGED, type Call } from './route.js';

/** What the lists of issues and of MRs share. */
export const FILTERS: Declared = {
  ...PAGED,
  ...ORDERED,
  iids: 'integers',
  labels: 'strings',
  scope: ['all', 'created_by_me', 'assigned_to_me'],
  author_id: 'integer',
  author_username: 'string',
  assignee_id: 'integer',
  assignee_username: 'strings',
  search: 'string',
  in: ['title', 'description', 'title,description'],
  created_after: 'string',
  updated_after: 'string',
};

export function filtered<Item extends Issuable>(call: Call, items: Item[]): Item[] {
  const { lab, params } = call;
  const since = (limit: string | undefined, time: string) => !limit || Date.parse(time) >= Date.parse(limit);
  const searched = (params.in ?? 'title,description').split(',') as ('title' | 'description')[];
  const wanted = (item: Item) =>
    (params.state === 'all' || is(params.state, item.state)) &&
    (!params.iids?.length || params.iids.includes(item.iid)) &&
    (params.labels ?? []).every((name: string) => item.labels.includes(name)) &&
    (params.scope !== 'created_by_me' || item.author === lab.user) &&
    (params.scope !== 'assigned_to_me' || item.assignees.includes(lab.user)) &&
    is(params.author_id, lab.userId(item.author)) &&
    is(params.author_username, item.author) &&
    (!params.assignee_id || item.assignees.some((name) => lab.userId(name) === params.assignee_id)) &&
    (params.assignee_username ?? []).every((name: string) => item.assignees.includes(name)) &&
    searched.some((field) => has(item[field], params.search)) &&
    since(params.created_after, item.createdAt) &&
    since(params.updated_after, item.updatedAt);
  return ordered(call, items.filter(wanted));
}

export const CREATABLE: Declared = {
  title: 'string!',
  description: 'string',
  labels: 'strings',
  assignee_id: 'integer',
  assignee_ids: 'integers',
};
export const EDITABLE: Declared = {
  ...CREATABLE,
  title: 'string',
  add_labels: 'strings',
  remove_labels: 'strings',
  state_event: ['close', 'reopen'],
};

export function changesOf({ lab, params }: Call): Changes {
  const assignees = params.assignee_ids ?? ('assignee_id' in params ? [params.assignee_id] : undefined);
  return {
    title: params.title,
    description: params.description,
    labels: params.labels,
    addLabels: params.add_labels,
    removeLabels: params.remove_labels,
    assignees: assignees && lab.usersWith(assignees),
    stateEvent: params.state_event,
  };
}
