import { startAsyncMerge } from '../../rules/async-merging.js';
import { createStack, extendStack, unstack } from '../../rules/stacks.js';
import { found, notFound } from '../../state/errors.js';
import { entryOf } from '../../state/queue.js';
import { created, noContent, ok, pagedList, pullOf, type Call, type Routes } from '../route.js';
import { asyncMergeShape, listedStackShape, stackShape } from '../shapes/stacks.js';

const stackNamed = ({ repo, params }: Call) =>
  found(repo.stacks.find(({ number }) => number === params.stack_number));

const routes: Routes = {
  'GET /repos/{owner}/{repo}/stacks': (call) => {
    const { repo, params } = call;
    const stacks = repo.stacks.filter(
      ({ pulls }) => !params.pull_request || pulls.some(({ number }) => number === params.pull_request),
    );
    return pagedList(call, stacks.reverse(), (stack) => listedStackShape(repo, stack));
  },

  'POST /repos/{owner}/{repo}/stacks': ({ repo, body }) =>
    created(stackShape(repo, createStack(repo, body.pull_requests))),

  'GET /repos/{owner}/{repo}/stacks/{stack_number}': (call) => ok(stackShape(call.repo, stackNamed(call))),

  'POST /repos/{owner}/{repo}/stacks/{stack_number}/add': (call) => {
    extendStack(call.repo, stackNamed(call), call.body.pull_requests);
    return ok(stackShape(call.repo, stackNamed(call)));
  },

  'POST /repos/{owner}/{repo}/stacks/{stack_number}/unstack': (call) => {
    const stack = stackNamed(call);
    return unstack(call.repo, stack) ? noContent() : ok(stackShape(call.repo, stack));
  },

  'PUT /repos/{owner}/{repo}/pulls/{pull_number}/merge-async': (call) => {
    const { hub, repo, body } = call;
    const pull = pullOf(call);
    if (pull.state === 'merged') {
      return ok({
        status: 'merged',
        details: { message: 'Pull request is already merged.', sha: pull.mergeCommit },
      });
    }
    if (entryOf(pull)) {
      return ok({ status: 'enqueued', details: { message: 'Pull request is already in the merge queue.' } });
    }
    if (pull.state === 'closed' || pull.draft) {
      const message = `Pull request is ${pull.state === 'closed' ? 'closed' : 'still a draft'}.`;
      return { status: 400, body: { status: 'failed', details: { message } } };
    }
    const running = repo.asyncMerges.find((job) => job.pull === pull && job.result.status === 'pending');
    if (running) {
      return {
        status: 409,
        body: asyncMergeShape(running, 'A merge request already exists for this pull request.'),
      };
    }
    const job = startAsyncMerge(pull, {
      sha: body.sha,
      method: body.merge_method ?? hub.settings.mergeMethods[0],
      action: body.merge_action ?? 'default',
      title: body.commit_title,
      message: body.commit_message,
      isCustom: ['merge_method', 'commit_title', 'commit_message'].some((field) => field in body),
      bypassRules: body.bypass_rules ?? false,
    });
    return { status: 202, body: asyncMergeShape(job, 'Merge request enqueued.') };
  },

  'GET /repos/{owner}/{repo}/pulls/{pull_number}/merge-async/{uuid}': (call) => {
    const job = call.repo.asyncMerges.find(
      ({ pull, uuid }) => pull === pullOf(call) && uuid === call.params.uuid,
    );
    return ok(asyncMergeShape(found(job), 'Merge request is in progress.'));
  },
};

/** A server without the feature has none of these routes. */
export const stackRoutes: Routes = Object.fromEntries(
  Object.entries(routes).map(([route, handle]) => [
    route,
    (call: Call) => {
      if (!call.hub.settings.nativeStacks) throw notFound();
      return handle(call);
    },
  ]),
);
