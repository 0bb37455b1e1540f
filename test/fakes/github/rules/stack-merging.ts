import type { RefUpdate } from '../../common/git/push-log.js';
import { HEADS } from '../../common/git/refs.js';
import { ApiError } from '../state/errors.js';
import type { Pull } from '../state/pull.js';
import { stackOf } from '../state/stack.js';
import { markMerged, retarget } from './lifecycle.js';
import { disposeOfHead, moveBase, writeCommits, type MergeRequest } from './merging.js';
import { react } from './pushes.js';

/** The PR and, in a native stack, the unmerged ones beneath it. Bottom first. */
export function layersUpTo(pull: Pull): Pull[] {
  const pulls = stackOf(pull)?.pulls ?? [pull];
  return pulls.slice(0, pulls.indexOf(pull) + 1).filter((each) => each.state !== 'merged');
}

/** Lands the lowest layers of a native stack, all or none, and moves the rest onto the result. */
export function mergeLayers(layers: Pull[], request: MergeRequest): string {
  const top = layers.at(-1)!;
  const { repo } = top;
  const { base, pulls } = stackOf(top)!;
  const commits = writeLayers(layers, request);
  const tip = commits.at(-1)!;
  const update = moveBase(repo, base, tip);
  layers.forEach((layer, index) => markMerged(layer, commits[index]));

  const above = pulls.slice(pulls.indexOf(top) + 1);
  if (above[0]?.state === 'open') retarget(above[0], base, tip, { automatic: true });
  react(repo, [update, ...rebaseLayers(above, top.headSha, tip)]);
  layers.toReversed().forEach(disposeOfHead);
  return tip;
}

/** The merge commit of each layer. The merge method makes one for them all. */
function writeLayers(layers: Pull[], request: MergeRequest): string[] {
  const [{ repo, baseTip }] = layers;
  const top = layers.at(-1)!;
  layers.forEach((layer, index) => {
    if (layer.state !== 'open' || layer.draft) {
      throw new ApiError(405, `Pull request #${layer.number} is ${layer.draft ? 'a draft' : 'closed'}.`);
    }
    if (index > 0 && !repo.commits.contains(layer.headSha, layers[index - 1].headSha)) {
      throw new ApiError(405, `The stack must be rebased: #${layer.number} is behind the layer beneath it.`);
    }
  });
  if (request.method === 'merge') {
    const commit = writeCommits(top, request, { baseTip, onto: baseTip });
    return layers.map(() => commit);
  }
  let onto = baseTip;
  return layers.map((layer) => {
    onto = writeCommits(layer, layer === top ? request : { method: request.method }, { baseTip, onto });
    return onto;
  });
}

/** It stops at a closed layer or a conflict, and leaves the branches from there up as they are. */
function rebaseLayers(layers: Pull[], oldParent: string, newParent: string): RefUpdate[] {
  const [layer, ...above] = layers;
  if (layer?.state !== 'open') return [];
  const { repo, head, headSha } = layer;
  const rebased = repo.merges.rebase(newParent, headSha, oldParent);
  const update = rebased && repo.refs.move(HEADS + head, rebased);
  return update ? [update, ...rebaseLayers(above, headSha, rebased)] : [];
}
