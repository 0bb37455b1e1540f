import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { userConfigDir } from '../config/places.js';
import { NewerFormatError, StitchError } from '../core/errors.js';
import { readBytesIfPresent, writeFileAtomically } from '../core/files.js';
import type { Env } from '../core/host.js';

const FORMAT = 1;
const END_LINE = /^<!-- stitch-skill v(\d+) ([0-9a-f]+)\b.*-->\r?$/m;

export type SkillAgent = 'claude' | 'codex' | 'cursor' | 'gemini' | 'opencode';

export interface InstalledSkill {
  agent: SkillAgent;
  path: string;
  change: 'created' | 'updated' | 'unchanged';
}

/** Writes the skill where each agent looks: in the project at `root`, or with none, for the user. */
export function installSkill(
  { env, root }: { env: Env; root: string | null },
  { agents, dryRun }: { agents: SkillAgent[]; dryRun: boolean },
): { installed: InstalledSkill[] } {
  const skill = packagedSkill();
  const plans = agents.map((agent) => {
    const path = join(agentFolder(agent, env, root), 'skills', 'stitch', 'SKILL.md');
    const before = readBytesIfPresent(path);
    const after = Buffer.concat([Buffer.from(skill + endLineFor(skill)), usersPart(path, before, skill)]);
    const change = before === null ? 'created' : before.equals(after) ? 'unchanged' : 'updated';
    return { agent, path, change, after } as const;
  });
  for (const { path, change, after } of plans) {
    if (!dryRun && change !== 'unchanged')
      writeFileAtomically(change === 'created' ? path : realpathSync(path), after);
  }
  return { installed: plans.map(({ agent, path, change }) => ({ agent, path, change })) };
}

function agentFolder(agent: SkillAgent, env: Env, root: string | null): string {
  if (root === null && agent === 'opencode') return join(dirname(userConfigDir(env)), 'opencode');
  if (root === null && agent === 'claude' && env.CLAUDE_CONFIG_DIR) return env.CLAUDE_CONFIG_DIR;
  return join(root ?? (env.HOME || homedir()), agent === 'codex' ? '.agents' : `.${agent}`);
}

/** What follows our last line, byte for byte. Fails if anything above that line is not ours. */
function usersPart(path: string, contents: Buffer | null, skill: string): Buffer {
  if (contents === null || digestOf(contents.toString()) === digestOf(skill)) return Buffer.from('\n');
  const end = END_LINE.exec(contents.toString('latin1'));
  if (end && Number(end[1]) > FORMAT) throw new NewerFormatError(path, Number(end[1]), FORMAT);
  if (end && digestOf(contents.subarray(0, end.index).toString()) === end[2])
    return contents.subarray(end.index + end[0].trimEnd().length);
  throw new StitchError('refused', `${path} holds text that Stitch did not write.`, {
    outcome: 'Nothing was changed.',
    hints: ['move that file away, install again, and put your own text beneath the last line'],
    details: { path },
  });
}

function endLineFor(skill: string): string {
  return `\n<!-- stitch-skill v${FORMAT} ${digestOf(skill)}: \`st skills install\` keeps what you write beneath this line. -->`;
}

/** Git may have changed the line ends. */
function digestOf(text: string): string {
  return createHash('sha256').update(text.replaceAll('\r\n', '\n').trim()).digest('hex').slice(0, 16);
}

/** This code runs from the bundle or from the source, at different depths in the package. */
function packagedSkill(): string {
  const here = import.meta.url.startsWith('file:') ? fileURLToPath(import.meta.url) : import.meta.url;
  let folder = dirname(here);
  while (!existsSync(join(folder, 'skills.md')) && dirname(folder) !== folder) folder = dirname(folder);
  return readFileSync(join(folder, 'skills.md'), 'utf8');
}
