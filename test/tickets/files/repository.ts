import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { loadSettings } from '../../../src/config/settings.js';
import { openFilesTracker } from '../../../src/tickets/files/files-tracker.js';
import { TicketFolder } from '../../../src/tickets/files/folder.js';
import { folders } from '../../config/folders.js';

/** A work tree with these files, and `.st.yml` if `settings` is given. */
export function repository(files = {}, settings?: string) {
  const places = folders({ repo: settings });
  const { root, home } = places;
  for (const [path, contents] of Object.entries<string | Buffer>(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), contents);
  }
  const warnings: string[] = [];
  const host = { reporter: { warn: (message) => warnings.push(message) } } as never;
  return {
    root,
    home,
    warnings,
    open: async (dryRun = false) =>
      openFilesTracker({
        root,
        settings: await loadSettings(places),
        host,
        author: 'reviewer',
        save: async (changes) => void (dryRun || new TicketFolder(root, '.').apply(changes)),
      }),
    /** The text of every ticket file, by path. */
    files: () =>
      Object.fromEntries(
        readdirSync(root, { recursive: true, withFileTypes: true })
          .filter((entry) => entry.isFile())
          .map((entry) => relative(root, join(entry.parentPath, entry.name)))
          .filter((path) => !/^\.(git|st\.yml)/.test(path))
          .map((path) => [path, readFileSync(join(root, path), 'utf8')]),
      ),
  };
}
