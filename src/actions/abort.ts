import type { Project } from '../engine/project.js';
import { abortPaused } from '../engine/restack/abort.js';
import { requirePaused } from '../workflows/continue.js';

export interface Aborted {
  command: string;
  operation: string;
}

/** Puts back everything that the paused operation did, including the branches it had finished. */
export async function abortOperation(project: Project, dryRun: boolean): Promise<Aborted> {
  const paused = await requirePaused(project, 'abort');
  if (!dryRun) await abortPaused(project, paused);
  return { command: paused.command, operation: paused.operation };
}
