import type { Candidate } from '../../actions/candidates.js';
import { StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { listRefs } from '../../git/refs.js';
import { openRepository } from '../../git/repository.js';

const TAGS = 'refs/tags/';

/** Outside a repository there are none. */
export async function listTags(host: Host): Promise<Candidate[]> {
  try {
    const refs = await listRefs((await openRepository(host)).git, [TAGS]);
    return refs.map(({ name }) => ({ value: name.slice(TAGS.length), description: 'tag' }));
  } catch (error) {
    if (error instanceof StitchError) return [];
    throw error;
  }
}
