import type { Write } from '../effect.js';
import { forgeOf } from '../pull-request.js';

/** For what in a PR's text is Stitch's own: the marked block, and the ticket in front of the title. */
export const prUpkeep: Write<{ number: number; title?: string; body?: string }> = {
  apply: (context, { number, ...edit }) => forgeOf(context).editPullRequest(number, edit),
};
