import type { Write } from '../effect.js';
import { forgeOf } from '../pull-request.js';

/** Stitch's own comments are upkeep. Without an `id` it is a new one, and without a `body` it goes. */
export const prComment: Write<
  { number: number } & ({ id?: number; body: string } | { id: number; body: null })
> = {
  async apply(context, comment) {
    const forge = forgeOf(context);
    if (comment.body === null) await forge.deleteComment(comment.number, comment.id);
    else if (comment.id === undefined) await forge.createComment(comment.number, comment.body);
    else await forge.editComment(comment.number, comment.id, comment.body);
  },
};
