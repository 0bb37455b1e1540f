import {
  declarationOf,
  describeSettings,
  writeSetting,
  type DescribedSetting,
  type SettingChange,
  type SettingsPlaces,
  type SettingsScope,
} from '../config/settings.js';
import type { Host } from '../core/host.js';
import { settingsPlaces } from '../engine/project.js';
import { repositoryIfAny } from '../git/repository.js';

async function placesOf(host: Host): Promise<SettingsPlaces> {
  return settingsPlaces(host, await repositoryIfAny(host));
}

export async function listSettings(host: Host): Promise<{ settings: DescribedSetting[] }> {
  return { settings: await describeSettings(await placesOf(host)) };
}

export async function getSetting(host: Host, key: string): Promise<DescribedSetting> {
  declarationOf(key);
  return (await listSettings(host)).settings.find((setting) => setting.key === key) as DescribedSetting;
}

/** A null value removes the key. */
export async function changeSetting(
  host: Host,
  input: { scope: SettingsScope; key: string; value: string | null; dryRun?: boolean },
): Promise<SettingChange> {
  return writeSetting(await placesOf(host), input.scope, input.key, input.value, input);
}
