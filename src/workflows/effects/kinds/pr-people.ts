import { arrayOf, oneOf, positiveInteger, record, text } from '../../../core/shape.js';
import { listOf } from '../../../core/text.js';
import type { RecordedWrite } from '../effect.js';
import { forgeOf, withNames } from '../pull-request.js';

interface PeopleAdded {
  number: number;
  role: 'reviewers' | 'assignees';
  people: string[];
}

/** They have been notified, and may have been on the PR before. */
export const prPeople: RecordedWrite<PeopleAdded> = {
  name: 'pr-people',
  shape: record<PeopleAdded>({
    number: positiveInteger,
    role: oneOf('reviewers', 'assignees'),
    people: arrayOf(text),
  }),
  invert: ({ number, role, people }, { forgeKind }) =>
    `${forgeKind.label(number)} keeps ${listOf(people)} among its ${role}`,
  apply: (context, { number, role, people }) =>
    withNames(
      role === 'reviewers'
        ? forgeOf(context).requestReviewers(number, people)
        : forgeOf(context).addAssignees(number, people),
      role,
    ),
};
