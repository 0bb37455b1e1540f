import type { Operation } from '../../engine/transaction/operation.js';
import type { BranchRules, Check, Forge, PullRequest } from '../../forge/forge.js';
import type { RemoteRun } from '../../workflows/pull-stack/remote-run.js';
import { Publisher } from '../../workflows/remote/publish.js';
import { OrderGate } from './order-gate.js';
import { OwnJob } from './own-job.js';
import { readStatuses } from './status.js';
import type { MergeInput } from './input.js';
import { nothingMerged, type Merged } from '../../workflows/landing/result.js';

export interface WaitLimits {
  waits: MergeInput['waits'];
  intervalMs: number;
  settleMs: number;
  /** When to give up, in milliseconds since 1970. */
  deadline: number;
}

/** The commit that a PR is expected to show, and how it got there. */
export interface Tip {
  head: string;
  pushedAt: number;
  /** Set when this run pushed it: the checks of the commit it replaced. */
  formerChecks: Check[] | null;
}

/** One `st merge`. It outlives the stack, which is read again whenever someone else changes it. */
export interface MergeRun extends RemoteRun {
  input: MergeInput;
  waitLimits: WaitLimits;
  result: Merged;
  /** By number: the commit that each PR is expected to show. */
  tips: Map<number, Tip>;
  /** The last PR to land, once the stack has been read. */
  top: PullRequest | null;
  ownJob: OwnJob;
  order: OrderGate;
  /** The PRs that are in one of the forge's own stacks. */
  native: Set<number>;
  /** This repository has checks, and they may fail to start, so a PR with none is not ready. */
  expectsChecks: boolean;
  /** Trunk has turned out to require that PRs are up to date with it. */
  wasBehind: boolean;
}

export function startRun(
  operation: Operation,
  forge: Forge,
  trunk: string,
  rules: BranchRules,
  input: MergeInput,
): MergeRun {
  const { remote, merge } = operation.project.settings;
  const strategy = input.strategy ?? merge.strategy;
  const run: MergeRun = {
    operation,
    forge,
    publisher: new Publisher(operation, { remote, trunk, forge }, { noVerify: input.noVerify }),
    input,
    waitLimits: {
      waits: input.waits,
      intervalMs: input.intervalSeconds * 1000,
      settleMs: input.settleSeconds * 1000,
      deadline: Date.now() + input.timeoutMinutes * 60_000,
    },
    result: nothingMerged(
      trunk,
      strategy === 'fast-forward' ? 'squash' : (input.method ?? merge.method),
      strategy,
      forge.kind.id,
    ),
    tips: new Map(),
    top: null,
    rules,
    ownJob: new OwnJob(operation.repo.host.env, input.ignoredChecks ?? []),
    order: new OrderGate({ operation, forge }),
    native: new Set(),
    expectsChecks: false,
    wasBehind: false,
    reread: (pullRequests) => readStatuses(run, pullRequests),
    onPush: ({ number, status }, head) =>
      run.tips.set(number, { head, pushedAt: Date.now(), formerChecks: status?.checks ?? [] }),
  };
  return run;
}
