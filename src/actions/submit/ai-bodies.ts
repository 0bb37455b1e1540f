import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { prLabel } from '../../forge/registry.js';
import { NOTHING_PUSHED } from '../../workflows/publishing/protected.js';
import { forgeKindOf } from '../../workflows/remote/connection.js';
import type { SubmitInput } from './input.js';
import type { Outgoing } from './plan.js';
import type { Survey } from './survey.js';

/** Gives a description for each branch that is about to get its PR. */
type WriteBodies = (
  stacks: Stacks,
  proposed: Outgoing[],
  open: Survey['open'],
  template: string,
) => Promise<Map<string, string>>;

/** A missing agent fails now, before the restack; one that fails later still does so before the push. */
export async function prepareAiBodies(
  project: Project,
  { aiBody, dryRun }: SubmitInput,
): Promise<WriteBodies> {
  const bodies = new Map<string, string>();
  if (!aiBody) return async () => bodies;
  const [{ chooseAgent }, { describeBranch }] = await Promise.all([
    import('../../agents/choose.js'),
    import('../../workflows/publishing/describe.js'),
  ]);
  const agent = await chooseAgent(project, aiBody);
  const kind = await forgeKindOf(project);
  return async (stacks, proposed, open, template) => {
    const kept = proposed.flatMap(({ branch }) => open.get(branch) ?? []).map(prLabel);
    if (kept.length > 0) {
      project.host.reporter.warn(
        `--ai-body describes only new ${kind.noun}s, so not ${listOf(kept)}. \`st generate --pr-body\` rewrites one.`,
      );
    }
    try {
      for (const entry of dryRun ? [] : proposed.filter(({ branch }) => !open.has(branch)))
        bodies.set(
          entry.branch,
          await describeBranch(kind, stacks, agent, { ...entry, template, current: '' }),
        );
    } catch (error) {
      if (error instanceof StitchError) error.outcome = NOTHING_PUSHED;
      throw error;
    }
    return bodies;
  };
}
