import { messageOf } from '../core/errors.js';
import type { Repository } from '../git/repository.js';
import type { Reader, Sources } from './reader.js';
import { av } from './readers/av.js';
import { ezstack } from './readers/ezstack.js';
import { ghStack } from './readers/gh-stack.js';
import { gitSpice } from './readers/git-spice.js';
import { gitTown } from './readers/git-town.js';
import { graphite } from './readers/graphite.js';
import { stackit } from './readers/stackit.js';
import { readSources } from './sources.js';
import { TOOLS, type Tool } from './tools.js';

export const READERS: Record<Tool, Reader> = {
  graphite,
  'gh-stack': ghStack,
  av,
  'git-spice': gitSpice,
  'git-town': gitTown,
  stackit,
  ezstack,
};

/** One tool's damaged file must not stop `st ls`, or an import from another. `--from` shows the error. */
export function detectTools(sources: Sources): Tool[] {
  return TOOLS.filter((tool) => {
    try {
      return READERS[tool].isPresent(sources);
    } catch (error) {
      sources.repo.host.reporter.debug(messageOf(error));
      return false;
    }
  });
}

export async function suggestImport(repo: Repository): Promise<void> {
  const tools = detectTools(await readSources(repo));
  if (tools.length === 0) return;
  repo.host.reporter.warn(
    `This repository has data from ${tools.join(' and ')}. \`st import\` brings its stacks in.`,
  );
}
