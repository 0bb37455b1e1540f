import { connectIssues } from '../../../src/forge/connect.js';
import { isForgeError } from '../../../src/forge/errors.js';
import { trackerOf } from '../../../src/tickets/registry.js';
import { hosted } from '../../forge/hosted.js';

const NO_NAMES = { todo: null, doing: null, review: null, blocked: null, done: null, canceled: null };

export function trackerAt(location, host, names = {}) {
  const settings = {
    tickets: { provider: location.kind ?? 'github' },
    ticketStates: { ...NO_NAMES, ...names },
  };
  const issues = async () => ({
    repo: location.repo,
    serverHost: location.host,
    connect: () => connectIssues(location, { host }),
    isRejection: (error) => isForgeError(error, 'invalid'),
  });
  return trackerOf({ settings }).open({ settings, host, issues });
}

/** A tracker for acme/app on the local GitHub. */
export async function issuesScene({ settings = {}, names = {} } = {}) {
  const stage = await hosted({ settings });
  return { ...stage, tracker: await trackerAt(stage.location, stage.host, names) };
}
