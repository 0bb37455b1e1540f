import type { Service } from '../../common/http/server.js';
import { passTime, runAutoMerges } from '../rules/background.js';
import { noticePushes } from '../rules/pushes.js';
import type { Hub } from '../state/hub.js';
import { isGraphql, type Reply, type Request } from './messages.js';
import { limitReply, metered } from './rate-limits.js';

// Loaded on first use: each takes a while to prepare its schema.
const graphql = () => import('../graphql/execute.js');
const rest = () => import('../rest/dispatch.js');

export function gitHubService(hub: Hub, controls: Service['controls']): Service {
  return {
    name: 'GitHub',
    settings: hub.settings,
    controls,
    async prepare(request) {
      if (isGraphql(request)) request.writes = (await graphql()).isMutation(request);
    },
    carryOut: (request) => carryOut(hub, request),
    limitReply: (request, action) => limitReply(hub, request, action),
    noticePushes: () => noticePushes(hub),
    reportFailure: (error) => hub.reportFailure(error),
  };
}

async function carryOut(hub: Hub, request: Request): Promise<Reply> {
  const { answer } = await (isGraphql(request) ? graphql() : rest());
  await noticePushes(hub);
  hub.latestToken = request.token ?? hub.latestToken;
  passTime(hub);
  await hub.publish();
  hub.currentRequest++;
  const reply = metered(hub, request, () => hub.actingAs(request.token, () => answer(hub, request)));
  runAutoMerges(hub);
  await hub.publish();
  return reply;
}
