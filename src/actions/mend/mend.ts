// `st sync --remote`: puts right, on the forge alone, what a merge on the web left of a stack.
import { detectCi } from '../../ci/registry.js';
import { plainText, writeReport } from '../../ci/summary.js';
import { messageOf, StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readLog } from '../../git/log.js';
import { isStalePush, PushError } from '../../git/remote.js';
import { completeCheckout } from '../../workflows/pull-stack/checkout.js';
import { findNamed, UnnamedError } from '../../workflows/pull-stack/named.js';
import { requireForge } from '../../workflows/remote/connection.js';
import type { Synced } from '../../workflows/sync/sync.js';
import { mendOnce } from './mend-once.js';

export interface MendInput {
  /** Any PR of the stack, by number or by branch. */
  target?: string;
  noVerify?: boolean;
  dryRun?: boolean;
}

/** How many times the stack is read, when others keep changing it. */
const MOST_PASSES = 10;
/** Allows for a commit that was dated by a clock that is ahead. */
const CLOCK_SLACK_MS = 86_400_000;

export async function mendStack(project: Project, input: MendInput): Promise<Synced> {
  const result: Synced = nothingSynced();
  try {
    await mendIn(project, input, result);
    if (!input.dryRun) reportToJob(project, result);
    return result;
  } catch (error) {
    if (error instanceof StitchError) {
      const { pushed } = result;
      if (pushed.length > 0) error.outcome ??= `${input.dryRun ? 'Would push' : 'Pushed'} ${listOf(pushed)}.`;
      const left = error instanceof PushError && !error.wasTaken && halfMended(result);
      if (left) error.outcome = `${left} ${error.outcome ?? ''}`.trim();
      error.details = { ...result, ...error.details };
    }
    reportToJob(project, result, error);
    throw error;
  }
}

/** Bases change before the push, and stay changed if it fails. */
function halfMended({ retargeted, pushed }: Synced): string | null {
  const moves = retargeted
    .filter(({ branch }) => !pushed.includes(branch))
    .map(({ branch, base }) => `${branch} to ${base}`);
  if (moves.length === 0) return null;
  return `Retargeted ${listOf(moves)} without the push, so changes that have landed may show there until a rerun succeeds.`;
}

/** It has the keys of any sync. Those that tell of this clone's branches stay empty. */
function nothingSynced(): Synced {
  return {
    ...{ trunk: { name: '', before: null, after: null }, trunks: [], moved: [], disputed: [] },
    ...{ updated: [], joined: [], diverged: [], landed: [], kept: [], folded: [], deleted: [] },
    ...{ restacked: [], pushed: [], retargeted: [], tickets: [] },
    ticketExchange: { received: [], sent: [] },
    operation: null,
  };
}

async function mendIn(given: Project, input: MendInput, result: Synced): Promise<void> {
  const forge = await requireForge(given, 'st sync');
  const project = await completeCheckout(given, forge);
  const options = { command: 'sync', dryRun: input.dryRun, autoStash: false };
  await (
    await Operation.begin(project, options)
  ).run(async (operation) => {
    const local = await operation.read();
    result.trunk.name = local.defaultTrunk.name;
    const target = await findSubject(forge, local, input);
    if (!target) return;
    try {
      for (let pass = 1; pass <= MOST_PASSES; pass++) {
        const context = { operation, forge, local, result, noVerify: input.noVerify };
        const trouble = await mendOnce(context, target).catch(changedIfStale);
        if (trouble !== 'changed') return requireNoTrouble(project, trouble);
      }
      throw new StitchError('not_ready', 'The stack keeps changing while Stitch tries to mend it.', {
        hints: [`run \`st sync --remote ${target.number}\` again`],
      });
    } finally {
      result.operation = operation.id;
    }
  });
}

/** A job that a push to trunk started has no PR in its event, so it looks for the one that made its commit. */
async function findSubject(
  forge: Forge,
  local: Stacks,
  { target }: MendInput,
): Promise<PullRequest | undefined> {
  try {
    return await findNamed(forge, local, target, 'st sync --remote');
  } catch (error) {
    if (!(error instanceof UnnamedError)) throw error;
    const { repo, host } = local.project;
    const [head] = await readLog(repo.git, ['-1', '--ignore-missing', 'HEAD']);
    if (!head) throw error;
    const { pullRequests } = await forge.changedSince(head.committedAt - CLOCK_SLACK_MS);
    const merged = pullRequests.find(
      ({ state, mergeCommit, headSha }) => state === 'merged' && (mergeCommit ?? headSha) === head.oid,
    );
    if (!merged) host.reporter.warn(`${error.message} Nor was its commit made by merging one.`);
    return merged;
  }
}

/** A push whose lease failed means that someone else pushed first. */
function changedIfStale(error: unknown): 'changed' {
  if (isStalePush(error)) return 'changed';
  throw error;
}

/** A PR that has nothing left to restack fails no job. */
function requireNoTrouble({ host }: Project, trouble: StitchError[]): void {
  const failure =
    trouble.find(({ code }) => code === 'conflict') ?? trouble.find(({ code }) => code !== 'not_ready');
  for (const error of trouble) if (error !== failure) host.reporter.warn(error.message);
  if (failure) throw failure;
}

function reportToJob({ host }: Project, { retargeted, restacked }: Synced, failure?: unknown): void {
  const ci = detectCi(host.env);
  if (!ci) return;
  const outcome = failure === undefined ? 'synced' : 'failed';
  const lines = [
    ...retargeted.map(({ branch, base }) => `Retargeted ${branch} to ${base}`),
    ...restacked.map(({ branch, parent }) => `Restacked ${branch} onto ${parent}`),
    ...(failure === undefined ? [] : [messageOf(failure)]),
    ...(failure instanceof StitchError ? failure.hints : []),
  ];
  const summary = [`### Stitch: ${outcome}`, '', ...lines.map((line) => `- ${plainText(line)}`)].join('\n');
  writeReport(ci, host, { outputs: { result: outcome }, summary });
}
