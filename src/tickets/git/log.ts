import { NewerFormatError, StitchError } from '../../core/errors.js';
import { isJsonObject, jsonObjectOrProblem, numberIn, type JsonObject } from '../../core/json.js';
import type { ObjectStore } from '../../git/object-store.js';
import type { Tree } from '../../git/tree.js';
import type { TicketComment, TicketProblem } from '../tracker.js';
import { FORMAT } from './format.js';
import { readFile, readFolder } from './snapshot.js';

const MOST_BYTES = 4 * 1024 * 1024;

export interface LogEntry {
  /** Milliseconds since 1970. */
  time: number;
  line: string;
  data: JsonObject;
  /** `custom.stitch` */
  ours: JsonObject;
}

export interface Log {
  /** In the same order in every clone: by time, then by text. */
  entries: LogEntry[];
  problems: TicketProblem[];
}

export interface LogEvent {
  event_type: 'status' | 'work' | 'claim';
  summary: string;
  claim?: JsonObject;
  changes?: { prs: string[] };
  ours?: JsonObject;
}

export function objectAt(data: JsonObject, ...path: string[]): JsonObject {
  return path.reduce((outer, key) => (isJsonObject(outer[key]) ? outer[key] : {}), data);
}

export function textsIn(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === 'string');
}

/** NaN unless it is a date, early enough that a later one can be written. */
export function timeOf(value: unknown): number {
  return typeof value === 'string' && /^[1-8]\d{3}-\d\d-\d\d/.test(value) ? Date.parse(value) : NaN;
}

/** A line that cannot be read is a problem, and hides no other. */
export async function readLog(store: ObjectStore, ticketFolder: Tree, path: string): Promise<Log> {
  const files = [...(await readFolder(store, ticketFolder.get('logs')))].filter(([name]) =>
    name.endsWith('.jsonl'),
  );
  const contents = await Promise.all(files.map(([, entry]) => readFile(store, entry)));
  const log: Log = { entries: [], problems: [] };
  for (const [position, [name]] of files.entries()) {
    const file = `${path}/logs/${name}`;
    const bytes = contents[position];
    if (bytes && bytes.length > MOST_BYTES) {
      log.problems.push({ file, line: 1, message: 'the file is larger than 4 MiB.' });
      continue;
    }
    for (const [index, text] of (bytes?.toString() ?? '').split('\n').entries()) {
      const line = text.trim();
      if (line === '') continue;
      const entry = parseEntry(line, file);
      if (typeof entry === 'string') log.problems.push({ file, line: index + 1, message: entry });
      else log.entries.push(entry);
    }
  }
  log.entries.sort((a, b) => a.time - b.time || (a.line < b.line ? -1 : 1));
  return log;
}

/** Text is what is wrong with the line. */
function parseEntry(line: string, file: string): LogEntry | string {
  const data = jsonObjectOrProblem(line);
  if (typeof data === 'string') return `this is ${data}.`;
  const version = numberIn(data.version);
  if (version > FORMAT.version) throw new NewerFormatError(file, version, FORMAT.version);
  const time = timeOf(data.ts);
  if (Number.isNaN(time)) return 'ts is not a time.';
  return { time, line, data, ours: objectAt(data, 'custom', 'stitch') };
}

/** After every entry so far, even if this clock is behind the one that wrote them. */
export function nextTime(entries: LogEntry[], now: number): number {
  return entries.reduce((time, entry) => Math.max(time, entry.time + 1), now);
}

export function actorType(actor: string): 'agent' | 'human' {
  return actor.startsWith('agent:') ? 'agent' : 'human';
}

/** The path within the ticket's folder, and the text. Each write has its own file, so clones never share one. */
export function logFile(
  run: { id: string; time: number; actor: string },
  events: LogEvent[],
): [string, string] {
  const ts = new Date(run.time).toISOString();
  const started = ts.replace(/[-:]/g, '');
  const lines = events.map(({ ours, ...event }) => ({
    ...FORMAT,
    ts,
    run_started: started,
    actor_type: actorType(run.actor),
    actor_id: run.actor,
    ...event,
    context: event.event_type === 'work' ? [event.summary] : undefined,
    written_by: 'stitch',
    machine: true,
    custom: ours && { stitch: ours },
  }));
  const text = lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  if (Buffer.byteLength(text) <= MOST_BYTES) return [`logs/${started}-${run.id}.jsonl`, text];
  throw new StitchError('invalid', "The entry for the ticket's log would be larger than 4 MiB.", {
    outcome: 'No ticket was changed.',
    hints: ['shorten the text'],
  });
}

/** A value that lost in a merge is shown as a comment, so that its author finds it again. */
export function commentsIn(entries: LogEntry[]): TicketComment[] {
  return entries.flatMap(({ data, ours, time }) => {
    const body = isJsonObject(ours.clash) ? describeClash(ours.clash) : ours.comment;
    if (typeof body !== 'string') return [];
    return [{ author: textsIn(data.actor_id)[0] ?? null, createdAt: new Date(time).toISOString(), body }];
  });
}

function describeClash({ field, lost }: JsonObject): string {
  const value = typeof lost === 'string' ? lost : JSON.stringify(lost);
  return `Two clones changed ${textsIn(field).join()} at once. This value was not kept:\n\n${value}`;
}

export function pullRequestsIn(entries: LogEntry[]): string[] {
  return [...new Set(entries.flatMap(({ data }) => textsIn(objectAt(data, 'changes').prs)))];
}
