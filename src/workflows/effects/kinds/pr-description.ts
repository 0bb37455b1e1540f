import { text } from '../../../core/shape.js';
import { withBlockOf, withoutMarkers } from '../../../forge/marker.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { fieldChange, forgeOf, observePullRequest, type FieldChange } from '../pull-request.js';

/** Whether two bodies say the same, apart from the marked block and from what a web form does to white space. */
export function isSameDescription(one: string, other: string): boolean {
  const [a, b] = [one, other].map((body) => withoutMarkers(body).replaceAll('\r\n', '\n').trim());
  return a === b;
}

/** `before` and `after` are whole bodies, but only what is outside the marked block goes back. */
export const prDescription: ReversibleKind<FieldChange<string>> = {
  name: 'pr-description',
  shape: fieldChange(text),
  describe: ({ number }, { forgeKind }) => `restore the description of ${forgeKind.label(number)}`,
  invert: (change) => swapped(prDescription, change),
  observe: (context, change) =>
    observePullRequest(context, change.number, ({ body }) => {
      if (isSameDescription(body, change.after)) return null;
      if (!isSameDescription(body, change.before)) return 'it has been changed since';
      return { ...change, after: withBlockOf(change.after, body) };
    }),
  apply: (context, { number, after }) => forgeOf(context).editPullRequest(number, { body: after }),
};
