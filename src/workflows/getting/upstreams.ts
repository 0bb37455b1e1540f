import type { Draft } from '../../engine/graph/draft.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { upstreamSection } from '../../git/branch-config.js';
import type { IncomingStacks } from './incoming.js';

/** Inside the change that makes the branches: each gets an upstream with it, so that `git pull` works. */
export function giveUpstreams({ receipt }: Operation, draft: Draft, incoming: IncomingStacks): void {
  const { remote } = draft.project.settings;
  const all = [
    ...incoming.branches,
    ...[...incoming.foundations.keys()].map((branch) => ({ branch, upstream: { remote, name: branch } })),
  ];
  const sections = all.flatMap(({ branch, upstream }): [string, string][] =>
    upstream && draft.exists(branch) && !draft.snapshot.heads.has(branch)
      ? [[branch, upstreamSection(upstream)]]
      : [],
  );
  if (sections.length > 0) receipt.branchConfig = [...(receipt.branchConfig ?? []), ...sections];
}
