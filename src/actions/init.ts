import { writeSetting } from '../config/settings.js';
import { StitchError } from '../core/errors.js';
import { Stacks } from '../engine/graph/stacks.js';
import { settingsPlaces, type Project } from '../engine/project.js';
import { requireRemote } from '../workflows/remote/connection.js';

export interface Initialised {
  trunk: string;
  remote: string;
}

/** Records trunk, and the remote if one is named, in this clone's settings. */
export async function init(
  project: Project,
  input: { trunk?: string; remote?: string; dryRun?: boolean },
): Promise<Initialised> {
  const { host, repo, settings } = project;
  const remote = input.remote ?? settings.remote;
  if (input.remote !== undefined) await requireRemote(project, remote);
  if (input.trunk === '') throw new StitchError('invalid', 'The name of trunk is empty.');
  const { defaultTrunk } = await Stacks.read({
    ...project,
    settings: { ...settings, remote, trunk: input.trunk ?? settings.trunk },
  });
  const trunk = defaultTrunk.name;

  const places = settingsPlaces(host, repo);
  await writeSetting(places, 'local', 'trunk', trunk, input);
  if (input.remote !== undefined) await writeSetting(places, 'local', 'remote', remote, input);
  return { trunk, remote };
}
