import type { CommonInput, MergeStrategy } from '../../workflows/landing/input.js';

export interface MergeInput extends CommonInput {
  strategy?: MergeStrategy;
  /** Work on the forge alone, and leave local branches and files as they are. */
  remote?: boolean;
  /** Names of checks that do not count. */
  ignoredChecks?: string[];
  /** `ready`: for checks and reviews. `own`: only for what Stitch's own pushes set off. `none`: for nothing slow. */
  waits: 'ready' | 'own' | 'none';
  intervalSeconds: number;
  settleSeconds: number;
  timeoutMinutes: number;
  noSync?: boolean;
}
