// What the agent is asked, and which answers are accepted.
import { material, MATERIAL_RULE, promptOf } from '../../agents/text.js';
import { isJsonObject, parseJsonObject } from '../../core/json.js';
import type { Git } from '../../git/process.js';
import { diffBlobs } from '../../git/unmerged.js';
import type { ConflictedFile } from './conflicted-files.js';
import { holdsMarkers, joinResolved } from './markers.js';

/** Shared among the files: the text around their conflicts, and the commit's changes to them. */
const MOST_CONTEXT = 100_000;
const MOST_CHANGES = 50_000;

const TASK = `Resolve the conflicts of a git rebase, so that the intent of both sides is kept.
In each conflict the first side is the branch beneath, and the last side is the commit that is being replayed on it.
Print one JSON object and nothing else: {"files": [{"path": "a/file", "resolutions": ["text", "text"]}]}
Give every file below and no other. "resolutions" has one string for each of the file's conflicts, in order.
The string replaces the conflict from its first marker line to its last, and holds no marker. An empty one deletes it.
If you cannot tell what is right, print {"unsure": "the reason"} instead.`;

export type CheckedAnswer =
  { kind: 'resolved'; texts: Map<ConflictedFile, string> } | { kind: 'rejected' | 'unsure'; reason: string };

export async function conflictPrompt(
  git: Git,
  files: ConflictedFile[],
  { message, rejection }: { message: string; rejection: string | null },
): Promise<string> {
  const sections: string[] = [];
  for (const file of files) {
    const { name, conflicts, base, theirs } = file;
    const change = base && theirs ? await diffBlobs(git, base.oid, theirs.oid) : '';
    sections.push(
      `File ${JSON.stringify(name)}, conflicts: ${conflicts.length}`,
      material('file', excerptOf(file, MOST_CONTEXT / files.length)),
      material('what-the-commit-changed', change, MOST_CHANGES / files.length),
    );
  }
  const again = rejection === null ? '' : `Your last answer was rejected: ${rejection}.`;
  return promptOf(TASK, MATERIAL_RULE, again, material('commit-message', message, 5000), ...sections);
}

/** The whole file if it fits, and otherwise the lines nearest to its conflicts. */
function excerptOf({ between, conflicts }: ConflictedFile, room: number): string {
  const fits = between.join('').length <= room;
  const reach = Math.ceil(room / between.length / 2);
  const shorten = (part: string): string =>
    fits || part.length <= 2 * reach
      ? part
      : `${part.slice(0, reach).replace(/[^\n]*$/, '')}[lines left out]\n${part.slice(-reach).replace(/^[^\n]*\n?/, '')}`;
  return between.map((part, index) => shorten(part) + (conflicts[index] ?? '')).join('');
}

/** All or nothing: an answer with one fault is not trusted for the rest. */
export function judgeAnswer(answer: string, files: ConflictedFile[]): CheckedAnswer {
  const rejected = (reason: string): CheckedAnswer => ({ kind: 'rejected', reason });
  const start = answer.search(/\{\s*"(files|unsure)"/);
  const value = start === -1 ? null : parseJsonObject(answer.slice(start, answer.lastIndexOf('}') + 1));
  if (typeof value?.unsure === 'string') return { kind: 'unsure', reason: value.unsure.slice(0, 1000) };
  if (!Array.isArray(value?.files) || !value.files.every(isJsonObject))
    return rejected('it is not the JSON object that was asked for');
  const texts = new Map<ConflictedFile, string>();
  for (const { path, resolutions } of value.files) {
    const file = files.find(({ name }) => name === path);
    if (!file) return rejected(`it changes ${JSON.stringify(path ?? '').slice(0, 200)}, which was not sent`);
    const { name, conflicts } = file;
    if (texts.has(file)) return rejected(`it gives ${name} twice`);
    if (
      !Array.isArray(resolutions) ||
      resolutions.length !== conflicts.length ||
      !resolutions.every((text) => typeof text === 'string')
    )
      return rejected(`it does not give one string for each conflict in ${name}`);
    if (resolutions.some((text, index) => holdsMarkers(text, conflicts[index] ?? '')))
      return rejected(`it leaves conflict markers in ${name}`);
    if (resolutions.some((text, index) => addsControlCodes(text, conflicts[index] ?? '')))
      return rejected(`it puts control codes in ${name}`);
    texts.set(file, joinResolved(file, resolutions));
  }
  const missing = files.find((file) => !texts.has(file));
  return missing ? rejected(`it leaves out ${missing.name}`) : { kind: 'resolved', texts };
}

function addsControlCodes(text: string, conflict: string): boolean {
  return [...text.matchAll(/(?![\t\r\n])\p{Cc}/gu)].some(([code]) => !conflict.includes(code));
}
