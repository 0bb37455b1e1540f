import { argument, nullable, optional, positiveInteger, record, text } from '../../../core/shape.js';
import type { NewPullRequest, PullRequest } from '../../../forge/forge.js';
import { comesFrom, findFork } from '../../remote/fork.js';
import { planned, type EffectKind, type RecordedWrite } from '../effect.js';
import { forgeOf } from '../pull-request.js';
import { prState } from './pr-state.js';

interface Creation {
  branch: string;
  /** Null until the forge has answered. The title then tells the PR from another of the same branch. */
  number: number | null;
  title?: string;
}

export const prCreated: EffectKind<Creation> = {
  name: 'pr-created',
  shape: record<Creation>({ branch: argument, number: nullable(positiveInteger), title: optional(text) }),
  invert: ({ number, branch }) =>
    number === null
      ? `whatever was opened for ${branch} stays open`
      : planned(prState, { number, before: 'open', after: 'closed' }),
  unconfirmed: {
    is: ({ number }) => number === null,
    async settle(context, { branch, title }) {
      const fork = await findFork(context.operation.project);
      const found = (await forgeOf(context).pullRequests({ heads: [branch] })).find(
        (each) => each.state === 'open' && each.title === title && comesFrom(each, fork),
      );
      return found ? { branch, number: found.number } : null;
    },
  },
};

/** The request is sent, but kept out of the receipt. */
export function opening(request: NewPullRequest): RecordedWrite<Creation, PullRequest> {
  return {
    ...prCreated,
    apply: (context) => forgeOf(context).createPullRequest(request),
    confirm: ({ branch }, { number }) => ({ number, branch }),
  };
}
