import { argument, arrayOf, flag, nullable, oneOf, optional, pairOf, record, text } from '../../core/shape.js';
import { isJsonObject } from '../../core/json.js';
import { isObjectId } from '../../git/refs.js';
import { isHead, isOperationId } from '../transaction/receipt-shape.js';
import type { Paused } from './paused.js';

export const isPausedRecord = record<Paused>({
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
});
