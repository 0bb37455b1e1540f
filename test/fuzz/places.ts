import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Outbox } from '../../src/workflows/tickets/outbox.js';
import { ObjectStore } from '../../src/git/object-store.js';
import { folderEntry, treeEntry } from '../../src/git/tree.js';
import { readLog } from '../../src/tickets/git/log.js';
import { scratchFolder } from '../support/scene.js';

/** The folders of a repository, for readers that start no git. */
export function bareFolders() {
  const root = scratchFolder();
  const gitDir = join(root, '.git');
  const warnings: string[] = [];
  const host = { env: { HOME: root }, reporter: { warn: (message) => warnings.push(message) } };
  const repo = { root, gitDir, commonDir: gitDir, stateDir: join(gitDir, 'st'), hash: 'sha1', host };
  const write = (file: string, contents: string | Buffer) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), contents);
    return join(root, file);
  };
  const outbox = new Outbox({ repo, host, settings: { tickets: { provider: 'jira' } } });
  return { root, repo, warnings, write, outbox };
}

/** Reads one file as a built-in ticket's log, from objects that are only in memory. */
export function readLogFile(bytes: Buffer) {
  const store = new ObjectStore({ hash: 'sha1' });
  const logs = store.addTree(new Map([['one.jsonl', treeEntry('100644', store.add('blob', bytes))]]));
  return readLog(store, new Map([['logs', folderEntry(logs)]]), 'ticket');
}
