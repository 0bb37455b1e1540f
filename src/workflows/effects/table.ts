import type { EffectKind } from './effect.js';
import { prBase } from './kinds/pr-base.js';
import { prCreated } from './kinds/pr-created.js';
import { prDescription } from './kinds/pr-description.js';
import { prDraft } from './kinds/pr-draft.js';
import { prLabels } from './kinds/pr-labels.js';
import { prLock } from './kinds/pr-lock.js';
import { prMergeRequested } from './kinds/pr-merge-requested.js';
import { prMerged } from './kinds/pr-merged.js';
import { prPeople } from './kinds/pr-people.js';
import { prState } from './kinds/pr-state.js';
import { prTitle } from './kinds/pr-title.js';
import { push } from './kinds/push.js';
import { ticketFile } from './kinds/ticket-file.js';
import { ticketMove } from './kinds/ticket-move.js';
import { trunksSetting } from './kinds/trunks-setting.js';

/** Every kind that a receipt may hold. Undo and redo know them only from here. */
export const EFFECT_KINDS: EffectKind<object>[] = [
  push,
  prCreated,
  prBase,
  prTitle,
  prDescription,
  prDraft,
  prLabels,
  prLock,
  prState,
  prPeople,
  prMergeRequested,
  prMerged,
  ticketMove,
  ticketFile,
  trunksSetting,
];
