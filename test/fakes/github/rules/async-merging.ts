import { randomUUID } from 'node:crypto';
import { ApiError } from '../state/errors.js';
import type { Pull } from '../state/pull.js';
import { entryOf } from '../state/queue.js';
import { stackOf, type AsyncMerge, type AsyncMergeRequest } from '../state/stack.js';
import { checkRules, merge } from './merging.js';
import { policyFor } from './policy.js';
import { enqueue } from './queue.js';
import { unmetRequirement } from './readiness.js';
import { layersUpTo, mergeLayers } from './stack-merging.js';

const fail = (message: string) => new ApiError(405, message);

export function startAsyncMerge(pull: Pull, request: AsyncMergeRequest): AsyncMerge {
  const { hub, asyncMerges } = pull.repo;
  const sha = request.sha ?? pull.headSha;
  const job: AsyncMerge = {
    ...request,
    uuid: randomUUID(),
    pull,
    sha,
    token: hub.token,
    reads: 0,
    result: { status: 'pending' },
  };
  asyncMerges.push(job);
  return job;
}

/** The rules are looked at only now. */
export function finishAsyncMerge(job: AsyncMerge) {
  try {
    job.result = job.pull.repo.hub.actingAs(job.token, () => carryOut(job));
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    job.result = { status: 'failed', reason: error.summary };
  }
}

function carryOut(job: AsyncMerge): AsyncMerge['result'] {
  const { pull, action, bypassRules: bypassing } = job;
  if (pull.state !== 'open') throw fail('Pull request is closed.');
  if (job.sha !== pull.headSha) throw fail('Head branch was modified. Review and try the merge again.');
  const layers = layersUpTo(pull);
  const policy = policyFor(pull);
  if (action === 'merge_queue' && !policy.queue) throw fail('The base branch has no merge queue.');

  if (policy.queue && action !== 'direct_merge') {
    if (job.isCustom) throw fail('Custom merge params are not supported when merging via a merge queue');
    for (const layer of layers) {
      const unready = layer.state !== 'open' || layer.draft;
      const unmet = unready ? 'It is closed or a draft.' : unmetRequirement(layer, layer.headSha);
      if (unmet) throw fail(`Pull request #${layer.number} cannot be queued. ${unmet}`);
    }
    for (const layer of layers) if (!entryOf(layer)) enqueue(layer);
    return { status: 'enqueued' };
  }

  for (const layer of layers) checkRules(layer, job.method, { bypassing });
  const { dismissStaleReviews, requiredApprovals } = policyFor(pull, { bypassing });
  if (layers.length > 1 && dismissStaleReviews && requiredApprovals > 0) {
    throw fail('Merging the layer beneath would dismiss the approvals of the next one.');
  }
  return { status: 'merged', commit: stackOf(pull) ? mergeLayers(layers, job) : merge(pull, job) };
}
