import { posix } from 'node:path';
import { v7 } from 'uuid';
import { decodeText } from '../../core/decode.js';
import { parseJsonObject } from '../../core/json.js';
import { isMapping, type NewValue } from '../front-matter.js';
import { objectAt, textsIn } from '../git/log.js';
import type { FileChange, TicketComment, TicketProblem } from '../tracker.js';
import { commentsIn } from './body.js';
import { problemOf } from './catalog.js';
import type { Store } from './detect.js';
import { dateIn, keyIn, listIn, type StoredTicket } from './reader.js';
import { bodyPath } from './ticket-file.js';

/** No layout has a field for it, and a comment survives the other tool's edits. */
export const PULL_REQUEST_PREFIX = 'Pull request: ';

export interface Discussion {
  comments: TicketComment[];
  pullRequests: string[];
  problems: TicketProblem[];
}

export function readDiscussion(store: Store, ticket: StoredTicket): Discussion {
  const { layout, folder } = store;
  const { content, file } = ticket;
  const found: Discussion = { comments: [], pullRequests: [], problems: [] };
  const add: AddComment = (path, line, { at, author, text }) => {
    if (typeof text !== 'string') return;
    const url = text.startsWith(PULL_REQUEST_PREFIX) ? text.slice(PULL_REQUEST_PREFIX.length) : '';
    if (/^https?:\/\/\S+$/.test(url)) return void found.pullRequests.push(url);
    const report = (message: string): unknown =>
      found.problems.push({ file: folder.shown(path), line, message });
    const createdAt = typeof at === 'string' ? dateIn(at, report) : null;
    found.comments.push({ author: typeof author === 'string' ? author : null, createdAt, body: text });
  };

  const place = layout.comments;
  if (place.in === 'body') {
    for (const comment of commentsIn(layout, content.body))
      add(bodyPath(store, file.path), content.bodyLine + comment.linesAbove, comment);
  } else if (place.in === 'field') {
    for (const [index, item] of listIn(content, place.key).entries()) {
      const line = content.lines.get(`${keyIn(content, place.key)}.${index}.${place.at}`) ?? 1;
      const entry = isMapping(item) ? item : { [place.text]: item };
      add(file.path, line, {
        at: entry[place.at],
        author: place.author && entry[place.author],
        text: entry[place.text],
      });
    }
  } else {
    readLogs(store, file.path, found, add);
    found.comments.sort((a, b) => Date.parse(a.createdAt ?? '1970') - Date.parse(b.createdAt ?? '1970'));
  }
  return { ...found, pullRequests: [...new Set(found.pullRequests)] };
}

type AddComment = (path: string, line: number, comment: Record<'at' | 'author' | 'text', unknown>) => void;

function readLogs({ folder }: Store, ticketPath: string, found: Discussion, add: AddComment): void {
  const skipped = (error: unknown): unknown => found.problems.push(problemOf(error));
  for (const path of folder.find([[/\.jsonl$/i]], skipped, posix.join(ticketPath, '../logs'))) {
    const file = folder.shown(path);
    try {
      const { text } = decodeText(folder.read(path) ?? Buffer.alloc(0), file);
      for (const [index, line] of text.split('\n').entries()) {
        const entry = parseJsonObject(line);
        if (!entry && line.trim())
          found.problems.push({ file, line: index + 1, message: 'this is not a JSON object.' });
        if (!entry || (entry.event_type ?? 'work') !== 'work') continue;
        // In what the built-in tracker exports, the summary is only a comment's first line.
        const body =
          entry.written_by === 'stitch' ? objectAt(entry, 'custom', 'stitch').comment : entry.summary;
        add(path, index + 1, { at: entry.ts, author: entry.actor_id, text: body });
        for (const url of textsIn(objectAt(entry, 'changes').prs))
          if (/^https?:/.test(url)) found.pullRequests.push(url);
      }
    } catch (error) {
      skipped(error);
    }
  }
}

/** Each entry gets a file of its own, so that entries from two branches never conflict. */
export async function logEntry(
  ticketPath: string,
  now: Date,
  entry: Record<string, NewValue>,
): Promise<FileChange> {
  const ts = now.toISOString();
  const started = ts.replace(/[-:]/g, '');
  const path = posix.join(ticketPath, '../logs', `${started}-${v7()}.jsonl`);
  return {
    path,
    old: null,
    bytes: Buffer.from(`${JSON.stringify({ ts, run_started: started, ...entry })}\n`),
  };
}
