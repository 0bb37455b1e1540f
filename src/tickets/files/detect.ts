import { posix } from 'node:path';
import type { Settings } from '../../config/settings.js';
import { StitchError } from '../../core/errors.js';
import { fileError, parseDataFile } from '../front-matter.js';
import { stateNamed, type StateNames } from '../states.js';
import { TicketFolder } from './folder.js';
import type { Layout } from './layout.js';
import { LAYOUTS } from './layouts.js';

/** Where a repository keeps its tickets, and how. */
export interface Store {
  layout: Layout;
  folder: TicketFolder;
  stateNames: StateNames;
}

export async function detectStore(root: string, settings: Settings): Promise<Store> {
  const { layout: named, folder: chosen } = settings.tickets;
  const found: Store[] = [];
  const faults: StitchError[] = [];
  for (const layout of LAYOUTS.filter(({ name }) => !named || name === named)) {
    try {
      const name = posix.join((chosen ?? (await ownFolder(root, layout))).replaceAll('\\', '/'), '.');
      const folder = new TicketFolder(root, name);
      const signs = folder.find(layout.signs, (error) => {
        if (`${name}/`.startsWith(`${error.fault.file}/`)) throw error;
      });
      if (named || signs.length > 0) found.push({ layout, folder, stateNames: settings.ticketStates });
    } catch (error) {
      if (!(error instanceof StitchError)) throw error;
      faults.push(error);
    }
  }
  const [store] = found;
  if (store && found.length === 1) return { ...store, layout: await configured(store) };
  if (store) {
    const list = found.map(({ layout, folder }) => `${layout.name} in ${folder.name}`).join(', ');
    // Not an AmbiguousError: a setting decides this, and no argument that a prompt could fill in.
    throw new StitchError('ambiguous', `Ticket files were found in several layouts: ${list}.`, {
      hints: [`set tickets.layout to one of: ${found.map(({ layout }) => layout.name).join(', ')}`],
    });
  }
  throw (
    faults[0] ??
    new StitchError('invalid', `No ticket files were found in ${chosen ?? 'this repository'}.`, {
      hints: [
        `set tickets.layout to one of: ${LAYOUTS.map(({ name }) => name).join(', ')}`,
        'set tickets.folder if they are not in the usual folder',
      ],
    })
  );
}

async function ownFolder(root: string, { folder, folderSetting }: Layout): Promise<string> {
  const bytes = folderSetting && new TicketFolder(root, '.').read(folderSetting.file);
  if (!bytes) return folder;
  const { file, key } = folderSetting;
  const { fields, lines } = await parseDataFile(bytes, file);
  const named = fields[key];
  if (typeof named !== 'string') return folder;
  if (!/^[/\\~]|:|(^|[/\\])(\.\.|\.git)([/\\]|$)/i.test(named)) return named;
  const hint = 'move the tickets into the work tree, and set tickets.folder';
  throw fileError(file, lines.get(key) ?? 1, `${key} is not a folder inside the work tree.`, hint);
}

/** The layout with the prefix and the statuses that the project has chosen. */
async function configured({ layout, folder }: Store): Promise<Layout> {
  const bytes = layout.configFile && folder.read(layout.configFile);
  if (!bytes) return layout;
  const { prefix, statuses } = (await parseDataFile(bytes, folder.shown(layout.configFile ?? ''))).fields;
  const names = Array.isArray(statuses) ? statuses.filter((name) => typeof name === 'string') : [];
  const { ids } = layout;
  const usable = ids.numbering && typeof prefix === 'string' && /^[a-z][a-z0-9]{0,30}$/i.test(prefix);
  return {
    ...layout,
    ids: usable && ids.numbering ? { ...ids, numbering: { ...ids.numbering, prefix: `${prefix}-` } } : ids,
    workflows:
      names.length > 0 ? [names.map((name) => ({ name, state: stateNamed(name) }))] : layout.workflows,
  };
}
