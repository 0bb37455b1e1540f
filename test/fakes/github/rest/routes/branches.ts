import { isProtected } from '../../rules/policy.js';
import { ApiError, found } from '../../state/errors.js';
import { noContent, ok, pagedList, type Call, type Routes } from '../route.js';
import { branchShape, listedBranchShape, protectionShape } from '../shapes/git.js';

function branchOf({ repo, params }: Call): string {
  found(repo.refs.branch(params.branch), 'Branch not found');
  return params.branch;
}

function administeredBranch(call: Call): string {
  if (call.hub.permission !== 'admin') throw new ApiError(403, 'Resource not accessible by integration');
  return branchOf(call);
}

export const branchRoutes: Routes = {
  'GET /repos/{owner}/{repo}/branches': (call) => {
    const { repo, params } = call;
    const names = repo.refs
      .branchNames()
      .filter((name) => params.protected === undefined || params.protected === isProtected(repo, name));
    return pagedList(call, names, (name) => listedBranchShape(repo, name));
  },

  'GET /repos/{owner}/{repo}/branches/{branch}': (call) => ok(branchShape(call.repo, branchOf(call))),

  'GET /repos/{owner}/{repo}/branches/{branch}/protection': (call) => {
    const branch = administeredBranch(call);
    const protection = found(call.repo.protections.get(branch), 'Branch not protected');
    return ok(protectionShape(call.repo, branch, protection));
  },

  'PUT /repos/{owner}/{repo}/branches/{branch}/protection': (call) => {
    const branch = administeredBranch(call);
    const { required_status_checks: checks, required_pull_request_reviews: reviews } = call.body;
    const named = (checks?.checks ?? []).map((check: { context: string }) => check.context);
    const protection = {
      requiredChecks: [...new Set<string>([...(checks?.contexts ?? []), ...named])],
      requiredApprovals: reviews ? (reviews.required_approving_review_count ?? 1) : 0,
      strict: checks?.strict ?? false,
      dismissStaleReviews: reviews?.dismiss_stale_reviews ?? false,
      requireLastPushApproval: reviews?.require_last_push_approval ?? false,
      // This route has no field for these two.
      signatures: call.repo.protections.get(branch)?.signatures ?? false,
      queue: call.repo.protections.get(branch)?.queue ?? false,
      enforceAdmins: call.body.enforce_admins ?? false,
    };
    call.repo.protections.set(branch, protection);
    return ok(protectionShape(call.repo, branch, protection));
  },

  'DELETE /repos/{owner}/{repo}/branches/{branch}/protection': (call) => {
    call.repo.protections.delete(administeredBranch(call));
    return noContent();
  },
};
