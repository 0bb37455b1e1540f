import type { Project } from '../engine/project.js';
import { abortPaused } from '../engine/restack/abort.js';
import { Operation } from '../engine/transaction/operation.js';
import { readReceipt } from '../engine/transaction/receipt-store.js';
import { DEFAULT_KIND } from '../forge/registry.js';
import { requirePaused } from '../workflows/continue.js';
import { effectsOf } from '../workflows/effects/effect.js';
import { trunksSetting } from '../workflows/effects/kinds/trunks-setting.js';
import { perform } from '../workflows/effects/perform.js';

export interface Aborted {
  command: string;
  operation: string;
}

/** Puts back everything that the paused operation did, including the branches it had finished. */
export async function abortOperation(project: Project, dryRun: boolean): Promise<Aborted> {
  const paused = await requirePaused(project, 'abort');
  if (!dryRun) {
    await abortPaused(project, paused);
    await restoreTrunks(project, paused.operation);
  }
  return { command: paused.command, operation: paused.operation };
}

/** It comes last, as an edit to the settings file may have been set aside during the pause. */
async function restoreTrunks(project: Project, id: string): Promise<void> {
  const edits = effectsOf(trunksSetting, readReceipt(project.repo, 'ops', id)?.effects ?? []);
  if (edits.length === 0) return;
  const operation = await Operation.begin(project, { command: 'abort', sets: { id, state: 'aborted' } });
  await operation.run(async () => {
    const around = { project, forgeKind: DEFAULT_KIND, stacks: await operation.read() };
    for (const { scope, before, after } of edits) {
      const due = await trunksSetting.observe({ operation }, { scope, before: after, after: before }, around);
      if (typeof due === 'string') project.host.reporter.warn(`The trunks stay as they are: ${due}.`);
      else if (due) await perform({ operation }, trunksSetting, due);
    }
  });
}
