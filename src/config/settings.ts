import { join } from 'node:path';
import { readCache, writeCache } from '../core/cache.js';
import { decodeText } from '../core/decode.js';
import { entriesOf, parseSettingsDocument, type Entry } from './document.js';
import { parseSetting, refuseIfPersonal, SETTING_KEYS, type Settings, type SettingValue } from './keys.js';
import {
  readSettingsBytes,
  SETTINGS_SCOPES,
  settingsPath,
  type SettingsPlaces,
  type SettingsScope,
} from './places.js';

export { declarationOf, SETTING_KEYS, type Settings, type SettingValue } from './keys.js';
export { settingsPath, type SettingsPlaces, type SettingsScope } from './places.js';
export { writeSetting, type SettingChange } from './write-setting.js';

const CACHE_VERSION = 1;

export interface DescribedSetting {
  key: string;
  value: SettingValue;
  source: 'env' | SettingsScope | 'default';
  /** The file or the variable that gave the value; null for a default. */
  origin: string | null;
  description: string;
}

type Found = Pick<DescribedSetting, 'key' | 'value' | 'source' | 'origin'>;

export async function loadSettings(places: SettingsPlaces): Promise<Settings> {
  const settings: Record<string, unknown> = {};
  for (const { key, value } of await describeSettings(places)) {
    const [first = key, second] = key.split('.');
    settings[first] = second ? { ...(settings[first] as object), [second]: value } : value;
  }
  return settings as unknown as Settings;
}

/** Every key, with the value in force and where that came from. */
export async function describeSettings(places: SettingsPlaces): Promise<DescribedSetting[]> {
  const found = readEnvironment(places);
  for (const scope of SETTINGS_SCOPES) found.push(...(await readFile(places, scope)));
  return [...SETTING_KEYS].map(([key, { default: value, description }]) => ({
    ...(found.find((setting) => setting.key === key) ?? { key, value, source: 'default', origin: null }),
    description,
  }));
}

/** What one file says, whatever overrules it. Null when it lacks the key. */
export async function readSettingIn(
  places: SettingsPlaces,
  scope: SettingsScope,
  key: string,
): Promise<SettingValue> {
  return (await readFile(places, scope)).find((setting) => setting.key === key)?.value ?? null;
}

function readEnvironment({ env }: SettingsPlaces): Found[] {
  return [...SETTING_KEYS].flatMap(([key, { variable }]): Found[] => {
    const text = variable && env[variable]?.trim();
    return text
      ? [{ key, value: parseSetting(key, text, { variable }), source: 'env', origin: variable }]
      : [];
  });
}

async function readFile(places: SettingsPlaces, scope: SettingsScope): Promise<Found[]> {
  const file = settingsPath(places, scope);
  const bytes = file && readSettingsBytes(places, scope, file);
  if (!bytes) return [];
  const cachePath = places.stateDir && join(places.stateDir, 'cache', `settings-${scope}`);
  const entries = await readEntries(file, decodeText(bytes, file).text, cachePath);
  return entries.map(({ key, raw, line }) => {
    if (scope === 'repo') refuseIfPersonal(key, { file, line });
    return { key, value: parseSetting(key, raw, { file, line }), source: scope, origin: file };
  });
}

/** The cache only saves loading the YAML parser: values are judged on every run, by this release's rules. */
async function readEntries(file: string, text: string, cachePath: string | null): Promise<Entry[]> {
  const cached = cachePath ? readCache<{ text: string; entries: Entry[] }>(cachePath, CACHE_VERSION) : null;
  if (cached?.text === text) return cached.entries;
  const entries = entriesOf(await parseSettingsDocument(file, text));
  if (cachePath) writeCache(cachePath, CACHE_VERSION, { text, entries });
  return entries;
}

/** What the settings say of the forge. `github.*` fills the gaps in `forge.*`, unless another forge is named. */
export function namedForge({ forge, github }: Settings): Omit<Settings['forge'], 'writesPerMinute'> {
  const isGitHub = forge.kind ? forge.kind === 'github' : !forge.apiUrl && (github.apiUrl ?? github.repo);
  if (!isGitHub) return forge;
  return { kind: 'github', apiUrl: forge.apiUrl ?? github.apiUrl, repo: forge.repo ?? github.repo };
}
