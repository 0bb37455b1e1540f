import { describeSettings, readSettingIn, writeSetting } from '../../../config/settings.js';
import { nullable, oneOf, record, text } from '../../../core/shape.js';
import { settingsPlaces } from '../../../engine/project.js';
import type { Operation } from '../../../engine/transaction/operation.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { perform } from '../perform.js';

/** The entries are joined by spaces, and null where the file has no such key. */
interface TrunksEdit {
  scope: 'local' | 'repo';
  before: string | null;
  after: string | null;
}

export const trunksSetting: ReversibleKind<TrunksEdit> = {
  name: 'trunks-setting',
  shape: record<TrunksEdit>({ scope: oneOf('local', 'repo'), before: nullable(text), after: nullable(text) }),
  isLocal: () => true,
  stage: () => 'before-refs',
  subject: ({ scope }) => scope,
  describe: ({ after }) => (after === null ? 'unset trunks' : `set trunks to [${after}]`),
  invert: (edit) => swapped(trunksSetting, edit),
  async observe({ operation }, edit) {
    const now = await readEntries(operation, edit.scope);
    if (now === edit.after) return null;
    return now === edit.before ? edit : 'the setting has changed since';
  },
  apply: ({ operation: { repo } }, { scope, after }) =>
    writeSetting(settingsPlaces(repo.host, repo), scope, 'trunks', after === null ? null : `[${after}]`),
};

async function readEntries({ repo }: Operation, scope: TrunksEdit['scope']): Promise<string | null> {
  const value = await readSettingIn(settingsPlaces(repo.host, repo), scope, 'trunks');
  return Array.isArray(value) ? value.join(' ') : null;
}

/**
 * Edits the list that is in force: the team's if it comes from `.st.yml`, and otherwise this clone's. The rest of
 * the operation sees it, in a dry run too. Returns the scope that it wrote to.
 */
export async function setTrunks(operation: Operation, entries: string[]): Promise<TrunksEdit['scope']> {
  const { repo, project } = operation;
  const settings = await describeSettings(settingsPlaces(repo.host, repo));
  const scope = settings.find(({ key }) => key === 'trunks')?.source === 'repo' ? 'repo' : 'local';
  const before = await readEntries(operation, scope);
  await perform({ operation }, trunksSetting, { scope, before, after: entries.join(' ') });
  project.settings.trunks = entries;
  return scope;
}

/** Returns those of `names` that were not listed yet. */
export async function addTrunks(operation: Operation, names: string[]): Promise<string[]> {
  const listed = operation.project.settings.trunks;
  const added = names.filter((name) => !listed.includes(name) || listed.includes(`!${name}`));
  const kept = listed.filter((entry) => !names.some((name) => entry === `!${name}`));
  if (added.length > 0) await setTrunks(operation, [...new Set([...kept, ...added])]);
  return added;
}
