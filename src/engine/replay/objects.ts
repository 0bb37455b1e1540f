import { CommitWriter } from '../../git/commit-writer.js';
import { ObjectStore } from '../../git/object-store.js';
import type { Repository } from '../../git/repository.js';
import { Ledger } from '../loss/ledger.js';
import type { Objects } from './replay.js';

/** A `preview` never asks the user's key for a signature. */
export function openObjects(repo: Repository, preview: boolean): Objects {
  const store = new ObjectStore(repo);
  return { store, writer: new CommitWriter(store, preview), ledger: new Ledger() };
}
