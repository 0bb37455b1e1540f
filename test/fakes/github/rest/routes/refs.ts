import { HEADS } from '../../../common/git/refs.js';
import { forbids } from '../../rules/policy.js';
import { updateRef } from '../../rules/pushes.js';
import { ApiError, found } from '../../state/errors.js';
import type { Repository } from '../../state/repository.js';
import { created, noContent, ok, type Call, type Routes } from '../route.js';
import { refShape } from '../shapes/git.js';

const refuse = (message: string) => new ApiError(422, message);

const isForbidden = (repo: Repository, ref: string, change: 'deletion' | 'non_fast_forward') =>
  ref.startsWith(HEADS) && forbids(repo, ref.slice(HEADS.length), change);

function existingRef({ repo, params }: Call): string {
  const ref = `refs/${params.ref}`;
  if (!repo.refs.all.has(ref)) throw refuse('Reference does not exist');
  return ref;
}

function checkCommit(repo: Repository, sha: string) {
  if (!repo.commits.find(sha)) throw refuse('Object does not exist');
}

function write(repo: Repository, ref: string, sha: string | null) {
  if (ref.startsWith('refs/pull/')) throw refuse('refs/pull/* is read-only.');
  if (repo.queued.some(({ pull }) => pull.headRepo === repo && HEADS + pull.head === ref)) {
    throw refuse('Branches that are queued for merging cannot be updated.');
  }
  if (!updateRef(repo, ref, sha)) throw refuse('Reference update failed');
}

export const refRoutes: Routes = {
  'GET /repos/{owner}/{repo}/git/ref/{ref}': ({ repo, params }) => {
    found(repo.refs.all.get(`refs/${params.ref}`));
    return ok(refShape(repo, `refs/${params.ref}`));
  },

  'GET /repos/{owner}/{repo}/git/matching-refs/{ref}': ({ repo, params }) => {
    const refs = [...repo.refs.all.keys()].filter((ref) => ref.startsWith(`refs/${params.ref}`));
    return ok(refs.sort().map((ref) => refShape(repo, ref)));
  },

  'POST /repos/{owner}/{repo}/git/refs': ({ repo, body: { ref, sha } }) => {
    if (!/^refs\/.+\/./.test(ref) || ref.startsWith(`${HEADS}refs/`)) {
      throw refuse(`${ref} is not a valid ref name.`);
    }
    if (repo.refs.all.has(ref)) throw refuse('Reference already exists');
    checkCommit(repo, sha);
    write(repo, ref, sha);
    return created(refShape(repo, ref));
  },

  'PATCH /repos/{owner}/{repo}/git/refs/{ref}': (call) => {
    const { repo, body } = call;
    const ref = existingRef(call);
    checkCommit(repo, body.sha);
    if (!repo.commits.contains(body.sha, repo.resolve(ref)!)) {
      if (!body.force) throw refuse('Update is not a fast forward');
      if (isForbidden(repo, ref, 'non_fast_forward'))
        throw refuse('Cannot force-push to this protected branch');
    }
    write(repo, ref, body.sha);
    return ok(refShape(repo, ref));
  },

  'DELETE /repos/{owner}/{repo}/git/refs/{ref}': (call) => {
    const { repo } = call;
    const ref = existingRef(call);
    if (ref === HEADS + repo.refs.defaultBranch()) throw refuse('Cannot delete the default branch');
    if (isForbidden(repo, ref, 'deletion')) throw refuse('Cannot delete this protected branch');
    write(repo, ref, null);
    return noContent();
  },
};
