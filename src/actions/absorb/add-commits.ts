import type { Draft } from '../../engine/graph/draft.js';
import { planRestack, type Restacked } from '../../engine/restack/plan.js';
import { reportOf, requireRestacked } from '../../engine/restack/restack.js';
import { applyHunks } from '../../git/hunks.js';
import { prepareRewrite } from '../../workflows/commits/staged.js';
import type { Downstack } from './downstack.js';
import type { Placed } from './homes.js';

/** For hunks whose commits must stay as they are: each home branch gets a new commit, and those above merge it in. */
export async function addCommits(
  draft: Draft,
  { commits, branches }: Downstack,
  placed: Placed[],
): Promise<{ restacked: Restacked[]; above: string[] }> {
  const { store, writer, ledger } = draft.objects;
  const homes = draft.ordered(new Set(placed.map(({ home }) => home.branch)));
  const lowest = homes[0] as string;
  const line = branches.slice(0, branches.indexOf(lowest) + 1);
  await prepareRewrite(draft, line);
  for (const branch of homes) {
    const top = commits.findIndex((commit) => commit.branch === branch);
    const hunks = placed.flatMap(({ home, versions }) =>
      home.branch === branch ? (versions[top] ?? []) : [],
    );
    const head = await store.commit(draft.head(branch));
    const content = { tree: await applyHunks(store, head.tree, hunks), parents: [head.oid] };
    const added = await writer.writeNew(await writer.byUser(content, `Update ${branch}`), 'message');
    ledger.carry(head.oid, added);
    draft.setHead(branch, added);
    draft.project.host.reporter.warn(
      `With restack.strategy merge, ${branch} gets its changes in a new commit, as what is pushed or merged stays as it is.`,
    );
  }
  const plan = await planRestack(draft, line.slice(0, -1));
  requireRestacked(reportOf(plan), { outcome: 'Nothing was changed.' });
  return {
    restacked: plan.restacked,
    above: draft.descendantsOf(lowest).filter((name) => !line.includes(name)),
  };
}
