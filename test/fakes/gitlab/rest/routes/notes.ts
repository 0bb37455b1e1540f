import type { Reply } from '../../../common/http/messages.js';
import { comment, editComment } from '../../rules/editing.js';
import { discussionsOf, onLine, replyTo, type Placement } from '../../rules/notes.js';
import { forbidden, found } from '../../state/errors.js';
import type { Issuable, Note } from '../../state/model.js';
import { ROLES } from '../../state/settings.js';
import type { Declared } from '../parameters.js';
import { chargeNote } from '../rate-limits.js';
import {
  created,
  issueAt,
  mergeRequestAt,
  noContent,
  ok,
  ordered,
  ORDERED,
  paged,
  PAGED,
  route,
  type Call,
} from '../route.js';
import { discussionShape, noteShape } from '../shapes/basics.js';

const BODY: Declared = { body: 'string!' };

function routesOf(base: string, itemAt: (call: Call) => Issuable, job: boolean) {
  const noteAt = (call: Call) => found(itemAt(call).notes.find(({ id }) => String(id) === call.path.note));
  const threadAt = (call: Call) =>
    found(
      discussionsOf(itemAt(call)).find(([first]) => first.discussion === call.path.thread),
      'Discussion',
    );

  /** Only its author edits a note. A maintainer may delete it. */
  function ownNoteAt(call: Call, level = Infinity): Note {
    const note = noteAt(call);
    if (note.system || (note.author !== call.lab.user && call.lab.level < level)) throw forbidden();
    return note;
  }

  function post(call: Call, shape: (item: Issuable, note: Note) => unknown, placement?: Placement): Reply {
    const item = itemAt(call);
    chargeNote(call.lab);
    const note = comment(item, call.params.body, placement);
    return note
      ? created(shape(item, note))
      : { status: 202, body: { commands_changes: {}, summary: ['Commands applied'] } };
  }

  function edit(call: Call) {
    const note = ownNoteAt(call);
    editComment(itemAt(call), note, call.params.body);
    return ok(noteShape(itemAt(call), note));
  }

  function remove(call: Call) {
    const { notes } = itemAt(call);
    notes.splice(notes.indexOf(ownNoteAt(call, ROLES.maintainer)), 1);
    return noContent;
  }

  return [
    route(
      `GET ${base}/notes`,
      { ...PAGED, ...ORDERED, activity_filter: ['all_notes', 'only_comments', 'only_activity'] },
      (call) => {
        const item = itemAt(call);
        const notes = item.notes.filter(
          (note) => call.params.activity_filter !== (note.system ? 'only_comments' : 'only_activity'),
        );
        return paged(call, ordered(call, notes), (note) => noteShape(item, note));
      },
      { job },
    ),
    route(`GET ${base}/notes/:note`, {}, (call) => ok(noteShape(itemAt(call), noteAt(call))), { job }),
    route(`POST ${base}/notes`, BODY, (call) => post(call, noteShape)),
    route(`PUT ${base}/notes/:note`, BODY, edit),
    route(`DELETE ${base}/notes/:note`, {}, remove),

    route(`GET ${base}/discussions`, PAGED, (call) =>
      paged(call, discussionsOf(itemAt(call)), ([first]) => discussionShape(itemAt(call), first)),
    ),
    route(`GET ${base}/discussions/:thread`, {}, (call) =>
      ok(discussionShape(itemAt(call), threadAt(call)[0])),
    ),
    route(`POST ${base}/discussions`, { ...BODY, position: 'object' }, (call) => {
      const item = itemAt(call);
      const { position } = call.params;
      return post(
        call,
        discussionShape,
        position && item.kind === 'MergeRequest' ? onLine(item, position) : { type: 'DiscussionNote' },
      );
    }),
    route(`PUT ${base}/discussions/:thread`, { resolved: 'boolean!' }, (call) => {
      const notes = threadAt(call);
      if (!notes[0].type) throw forbidden();
      for (const note of notes) note.resolvedBy = call.params.resolved ? call.lab.user : null;
      return ok(discussionShape(itemAt(call), notes[0]));
    }),
    route(`POST ${base}/discussions/:thread/notes`, BODY, (call) =>
      post(call, noteShape, replyTo(threadAt(call))),
    ),
    route(`PUT ${base}/discussions/:thread/notes/:note`, BODY, edit),
    route(`DELETE ${base}/discussions/:thread/notes/:note`, {}, remove),
  ];
}

export const noteRoutes = [
  ...routesOf('~/merge_requests/:iid', mergeRequestAt, true),
  ...routesOf('~/issues/:iid', issueAt, false),
];
