import type { CommonInput, MergeStrategy } from '../../workflows/landing/input.js';

export interface MergeInput extends CommonInput {
  strategy?: MergeStrategy;
  /** Work on the forge alone, and leave local branches and files as they are. */
  remote?: boolean;
  /** Names of checks that do not count. */
  ignoredChecks?: string[];
  /** Try the merge even if a rule that Stitch does not judge blocks it, since the token may bypass that. */
  admin?: boolean;
  /** `ready`: for checks and reviews. `own`: only for what Stitch's own pushes set off. `none`: for nothing slow. */
  waits: 'ready' | 'own' | 'none';
  intervalSeconds: number;
  settleSeconds: number;
  timeoutMinutes: number;
  noSync?: boolean;
}
