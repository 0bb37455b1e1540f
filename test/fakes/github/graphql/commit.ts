import { bodyOf, subjectOf } from '../../common/git/commits.js';
import { nodeId } from '../state/hub.js';
import type { Repository } from '../state/repository.js';
import { rollupNode, suiteConnection } from './checks.js';
import { connection, type Node } from './node.js';

export function commitNode(repo: Repository, sha: string): Node {
  const commit = () => repo.commits.get(sha);
  return {
    __typename: 'Commit',
    id: nodeId('Commit', sha),
    oid: sha,
    abbreviatedOid: sha.slice(0, 7),
    url: `${repo.webUrl}/commit/${sha}`,
    message: () => commit().message,
    messageHeadline: () => subjectOf(commit()),
    messageBody: () => bodyOf(commit()),
    author: () => commit().author,
    committer: () => commit().committer,
    authoredDate: () => commit().author.date,
    committedDate: () => commit().committer.date,
    parents: (args) => connection(commit().parents, args, (parent) => commitNode(repo, parent)),
    checkSuites: (args) => suiteConnection(repo, sha, args),
    statusCheckRollup: () => rollupNode(repo, sha),
  };
}
