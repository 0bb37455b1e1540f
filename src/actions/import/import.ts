import { AmbiguousError, StitchError } from '../../core/errors.js';
import type { PullRequestLink } from '../../core/pull-request-link.js';
import { TRUNK_REF } from '../../engine/graph/snapshot.js';
import type { Project } from '../../engine/project.js';
import { transact } from '../../engine/transact.js';
import { detectTools, READERS } from '../../importers/detect.js';
import type { Sources } from '../../importers/reader.js';
import { readSources } from '../../importers/sources.js';
import type { Tool } from '../../importers/tools.js';
import { addTrunks } from '../../workflows/effects/kinds/trunks-setting.js';
import { adoptBranches, type Adoption } from './adopt.js';
import { furtherTrunksOf, trunkToAdopt, withTrunk } from './trunk.js';

export interface ImportInput {
  /** Detected when left out. */
  from?: Tool;
  /** Also replaces the records of branches that are already tracked. */
  force?: boolean;
  dryRun?: boolean;
}

export interface ImportedBranch {
  name: string;
  parent: string;
  base: string | null;
  frozen: boolean;
  ticket: string | null;
  pr: PullRequestLink | null;
}

export interface Imported {
  from: Tool;
  trunk: string;
  trunkChanged: boolean;
  /** What it added to the setting `trunks`. */
  addedTrunks: string[];
  /** Parents before children. */
  branches: ImportedBranch[];
  skipped: Adoption['skipped'];
  operation: string | null;
}

/** Tracks the branches that another tool has stacked. No commit is rewritten. */
export async function importStacks(project: Project, input: ImportInput): Promise<Imported> {
  const sources = await readSources(project.repo);
  const from = chooseTool(sources, input.from);
  const foreign = await READERS[from].read(sources);
  const newTrunk = await trunkToAdopt(project, foreign);

  const options = { command: `import --from ${from}`, dryRun: input.dryRun };
  return transact(withTrunk(project, newTrunk), options, (operation) =>
    operation.locked(async () => {
      const before = await operation.read();
      const addedTrunks = await addTrunks(operation, await furtherTrunksOf(before, foreign));
      const draft = addedTrunks.length > 0 ? await operation.read() : before;
      const { adopted, skipped } = await adoptBranches(draft, foreign, input.force === true);
      const change = draft.toChange();
      if (newTrunk !== null) {
        const after = operation.objects.store.add('blob', Buffer.from(newTrunk));
        change.refs.push({ ref: TRUNK_REF, before: null, after });
      }
      await operation.apply(change);

      const branches = adopted.map((name) => {
        const { base, frozen, ticket, pr } = draft.meta(name);
        return { name, parent: draft.parentOf(name), base, frozen, ticket, pr };
      });
      const trunkChanged = newTrunk !== null;
      return {
        from,
        trunk: draft.defaultTrunk.name,
        trunkChanged,
        addedTrunks,
        branches,
        skipped,
        operation: operation.id,
      };
    }),
  );
}

function chooseTool(sources: Sources, named: Tool | undefined): Tool {
  if (named && READERS[named].isPresent(sources)) return named;
  const choices = detectTools(sources);
  const hints = choices.map((tool) => `st import --from ${tool}`);
  const [only] = choices;
  if (named || only === undefined) {
    throw new StitchError('invalid', `This repository has no stacks from ${named ?? 'another tool'}.`, {
      hints: only ? hints : ['stax and freephite stacks need no import', 'add a branch with `st track`'],
    });
  }
  if (choices.length === 1) return only;
  throw new AmbiguousError(`Several tools have data here: ${choices.join(', ')}.`, choices, {
    hints,
  });
}
