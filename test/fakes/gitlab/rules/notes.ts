import { createHash } from 'node:crypto';
import { refuse } from '../state/errors.js';
import type { Issuable, MergeRequest, Note, Position } from '../state/model.js';

export type Placement = Partial<Pick<Note, 'discussion' | 'type' | 'position' | 'system' | 'resolvedBy'>>;

export function addNote(item: Issuable, body: string, placement: Placement = {}): Note {
  const { lab } = item.project;
  const id = lab.nextId();
  item.updatedAt = lab.now();
  const note: Note = {
    id,
    discussion: createHash('sha1').update(String(id)).digest('hex'),
    type: null,
    author: lab.user,
    body,
    system: false,
    resolvedBy: null,
    createdAt: item.updatedAt,
    updatedAt: item.updatedAt,
    ...placement,
  };
  item.notes.push(note);
  return note;
}

export const systemNote = (item: Issuable, body: string) => void addNote(item, body, { system: true });

export function discussionsOf({ notes }: Issuable): Note[][] {
  const ids = new Set(notes.map((note) => note.discussion));
  return [...ids].map((id) => notes.filter((note) => note.discussion === id));
}

export const hasOpenThreads = ({ notes }: MergeRequest) =>
  notes.some((note) => note.type && !note.resolvedBy);

/** A reply turns a comment that stood alone into a thread. */
export function replyTo([first]: Note[]): Placement {
  if (first.system) throw refuse(400, '400 Bad request - Replies to system notes are not allowed.');
  first.type ??= 'DiscussionNote';
  const { discussion, type, position, resolvedBy } = first;
  return { discussion, type, position, resolvedBy };
}

/** A comment on a line must name one of the MR's versions, and a file that this version changes. */
export function onLine(mr: MergeRequest, given: Partial<Position>): Placement {
  const version = mr.versions.find(
    ({ head, base, start }) =>
      head === given.head_sha && base === given.base_sha && start === given.start_sha,
  );
  const files = version ? mr.project.diffs.sinceMergeBase(version.base, version.head) : [];
  const file = files.find(({ path }) => path === (given.new_path ?? given.old_path));
  const [old_line, new_line] = [given.old_line, given.new_line].map((line) => (line ? Number(line) : null));
  if (!file || (given.position_type !== 'file' && !old_line && !new_line)) {
    throw refuse(400, `400 Bad request - Note {:line_code=>["can't be blank", "must be a valid line code"]}`);
  }
  const paths = { old_path: file.previousPath ?? file.path, new_path: file.path };
  return {
    type: 'DiffNote',
    position: { position_type: 'text', ...given, ...paths, old_line, new_line } as Position,
  };
}
