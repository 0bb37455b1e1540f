import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { objectOf, pullRequestOf, readJsonFile, textOf } from '../fields.js';
import type { Reader, Sources } from '../reader.js';

/** It holds JSON, whatever its name suggests. */
function stateFile({ repo }: Sources): string {
  return join(repo.commonDir, 'av', 'av.db');
}

export const av: Reader = {
  isPresent: (sources) => existsSync(stateFile(sources)),
  read(sources) {
    const trunks: string[] = [];
    const records = Object.entries(objectOf(readJsonFile(stateFile(sources)).branches));
    const branches = records.map(([name, value]) => {
      const record = objectOf(value);
      // Old files have only the parent's name.
      const parent = typeof record.parent === 'string' ? { name: record.parent } : objectOf(record.parent);
      if (parent.trunk === true) trunks.push(textOf(parent.name));
      const pull = objectOf(record.pullRequest);
      return {
        name,
        parent: textOf(parent.name),
        base: textOf(parent.head),
        pr: pullRequestOf({ ...pull, url: pull.permalink }),
      };
    });
    return { trunks, furtherTrunks: trunks, branches };
  },
};
