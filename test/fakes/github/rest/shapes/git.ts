import type { Commit } from '../../../common/git/commits.js';
import type { FileChange } from '../../../common/git/diffs.js';
import { HEADS } from '../../../common/git/refs.js';
import { isProtected } from '../../rules/policy.js';
import { nodeId } from '../../state/hub.js';
import type { Protection } from '../../state/policy.js';
import type { Repository } from '../../state/repository.js';
import { encodePath } from './links.js';

const commitLink = (repo: Repository, sha: string) => ({ sha, url: `${repo.apiUrl}/commits/${sha}` });
const branchUrl = (repo: Repository, name: string) => `${repo.apiUrl}/branches/${encodePath(name)}`;

export function commitShape(repo: Repository, { sha, tree, parents, author, committer, message }: Commit) {
  return {
    ...commitLink(repo, sha),
    node_id: nodeId('Commit', sha),
    html_url: `${repo.webUrl}/commit/${sha}`,
    comments_url: `${repo.apiUrl}/commits/${sha}/comments`,
    commit: {
      url: `${repo.apiUrl}/git/commits/${sha}`,
      author,
      committer,
      message,
      comment_count: 0,
      tree: { sha: tree, url: `${repo.apiUrl}/git/trees/${tree}` },
    },
    author: null,
    committer: null,
    parents: parents.map((parent) => commitLink(repo, parent)),
  };
}

export function fileShape(repo: Repository, sha: string, file: FileChange) {
  const path = encodePath(file.path);
  return {
    sha: file.blob,
    filename: file.path,
    previous_filename: file.previousPath,
    status: file.status,
    additions: file.additions,
    deletions: file.deletions,
    changes: file.additions + file.deletions,
    blob_url: `${repo.webUrl}/blob/${sha}/${path}`,
    raw_url: `${repo.webUrl}/raw/${sha}/${path}`,
    contents_url: `${repo.apiUrl}/contents/${path}?ref=${sha}`,
  };
}

export function refShape(repo: Repository, ref: string) {
  const sha = repo.refs.all.get(ref)!;
  const type = ref.startsWith(HEADS) ? 'commit' : repo.git.run(['cat-file', '-t', sha]).trim();
  return {
    ref,
    node_id: nodeId('Ref', `${repo.id}:${ref}`),
    url: `${repo.apiUrl}/git/${encodePath(ref)}`,
    object: { type, sha, url: `${repo.apiUrl}/git/${type}s/${sha}` },
  };
}

export function listedBranchShape(repo: Repository, name: string) {
  return { name, commit: commitLink(repo, repo.refs.branch(name)!), protected: isProtected(repo, name) };
}

export function branchShape(repo: Repository, name: string) {
  const protection = repo.protections.get(name);
  const level = protection?.enforceAdmins ? 'everyone' : 'non_admins';
  return {
    ...listedBranchShape(repo, name),
    commit: commitShape(repo, repo.commits.get(repo.refs.branch(name)!)),
    _links: { self: branchUrl(repo, name), html: `${repo.webUrl}/tree/${encodePath(name)}` },
    protection: {
      enabled: protection !== undefined,
      required_status_checks: {
        enforcement_level: protection?.requiredChecks.length ? level : 'off',
        ...requiredChecksShape(protection?.requiredChecks ?? []),
      },
    },
    protection_url: `${branchUrl(repo, name)}/protection`,
  };
}

export function protectionShape(repo: Repository, name: string, protection: Protection) {
  const url = `${branchUrl(repo, name)}/protection`;
  const checks = {
    url: `${url}/required_status_checks`,
    contexts_url: `${url}/required_status_checks/contexts`,
    strict: protection.strict,
    ...requiredChecksShape(protection.requiredChecks),
  };
  const reviews = {
    url: `${url}/required_pull_request_reviews`,
    required_approving_review_count: protection.requiredApprovals,
    dismiss_stale_reviews: protection.dismissStaleReviews,
    require_last_push_approval: protection.requireLastPushApproval,
    require_code_owner_reviews: false,
  };
  return {
    url,
    enforce_admins: { url: `${url}/enforce_admins`, enabled: protection.enforceAdmins },
    required_status_checks: protection.requiredChecks.length > 0 ? checks : undefined,
    required_pull_request_reviews:
      protection.requiredApprovals > 0 || protection.dismissStaleReviews || protection.requireLastPushApproval
        ? reviews
        : undefined,
  };
}

function requiredChecksShape(contexts: string[]) {
  return { contexts, checks: contexts.map((context) => ({ context, app_id: null })) };
}
