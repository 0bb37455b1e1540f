import {
  argument,
  arrayOf,
  flag,
  matching,
  nullable,
  oneOf,
  optional,
  pairOf,
  record,
  text,
  type Shape,
} from '../../core/shape.js';
import { isJsonObject } from '../../core/json.js';
import { STATE_FILE } from '../../git/rebase.js';
import { isObjectId } from '../../git/refs.js';
import { isHead, isOperationId } from '../transaction/receipt-shape.js';
import type { Paused } from './paused.js';

const stop = { head: isObjectId, tree: isObjectId };

export const isPausedRecord: Shape<Paused> = record<Paused>({
  operation: isOperationId,
  command: text,
  branch: argument,
  parent: argument,
  head: isObjectId,
  parentTip: isObjectId,
  onto: isObjectId,
  picks: arrayOf(isObjectId),
  standsFor: optional(arrayOf(isObjectId)),
  rewrites: arrayOf(pairOf(isObjectId, isObjectId)),
  dropped: arrayOf(record({ oid: isObjectId, subject: text })),
  remaining: arrayOf(argument),
  trunk: oneOf('local', 'pushed', 'remote'),
  autoStash: flag,
  returnTo: isHead,
  followUp: nullable(record({ action: text, input: isJsonObject })),
  follows: optional(
    (value): value is Paused => isJsonObject(value) && !value.follows && isPausedRecord(value),
  ),
  continuing: optional(record({ ...stop, state: arrayOf(pairOf(matching(STATE_FILE), text)) })),
  aborting: optional(record({ stop: nullable(record(stop)), edits: nullable(isObjectId) })),
  lostReceipt: optional(flag),
});
